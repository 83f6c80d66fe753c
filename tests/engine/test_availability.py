from dataclasses import replace

import numpy as np
import pytest

from benchmarks.books import Site, small_book, small_book_of_deals, small_book_on_pages
from engine import availability, merging, rerouting
from engine.availability import Book, EnquiryCells
from engine.merging import build_network
from engine.network import Claims, Supply, TooLarge
from engine.pages import PageTerms
from engine.problem_two import available_by_pulp

every_kind_of_book = pytest.mark.parametrize(
    "random_book", [small_book, small_book_on_pages, small_book_of_deals]
)


@every_kind_of_book
@pytest.mark.parametrize("seed", range(60))
def test_availability_equals_the_printed_problem(random_book, seed):
    supply, claims, ask = random_book(seed)
    assert Book(supply, claims).availability(ask).available == available_by_pulp(
        supply, claims, ask
    )


def test_the_random_books_include_short_and_multi_slot_ones():
    books = [Book(*small_book(seed)[:2]) for seed in range(60)]
    assert sum(book.deficit > 0 for book in books) >= 5
    assert sum((book.supply.caps < 1000).any() for book in books) >= 20


@every_kind_of_book
@pytest.mark.parametrize("seed", range(40))
def test_what_is_available_fits_and_one_more_does_not(random_book, seed):
    supply, claims, ask = random_book(seed)
    book = Book(supply, claims)
    available = book.availability(ask).available

    def deficit_with(impressions):
        return Book(supply, claims + ask.claiming(impressions)).deficit

    assert deficit_with(available) == book.deficit < deficit_with(available + 1)


@pytest.mark.slow
@every_kind_of_book
@pytest.mark.parametrize("seed", range(40))
def test_a_claim_costs_what_dropping_it_would_free(random_book, seed):
    supply, claims, ask = random_book(seed)
    book = Book(supply, claims)
    answer = book.availability(ask)
    costs = book.costs(ask, answer)
    freed = [
        Book(supply, claims[np.arange(len(claims)) != dropped]).availability(ask).available
        - answer.available
        for dropped in range(len(claims))
    ]
    assert [costs.get(claim, 0) for claim in range(len(claims))] == freed


@pytest.mark.slow
@pytest.mark.parametrize("once_per_page", [False, True])
@pytest.mark.parametrize("sold", [0.6, 1, 1.3])
def test_rerouting_a_few_blocks_at_a_time_equals_solving_anew(sold, once_per_page, monkeypatch):
    monkeypatch.setattr(rerouting, "_FEWEST_BLOCKS", 1)
    site = Site.of((4, 5, 3), days=70, seed=2)
    site, terms = site.on_pages() if once_per_page else site, PageTerms(once_per_page)
    book = Book(site.supply, replace(site.claims(40, sold), terms=[terms] * 40))
    carried = replace(book.claims, demand=book.flow.received // site.supply.scale)
    whole = Book(site.supply, carried)

    for ask in (replace(site.ask(), terms=terms) for _ in range(4)):
        for own in book, whole:
            anew, answer = (
                Book(site.supply, own.claims + ask.claiming(10**12)),
                own.availability(ask),
            )
            assert answer.available == (anew.flow.total - own.flow.total) // site.supply.scale
        assert answer.contenders.tolist() == np.flatnonzero(anew.flow.tight_claims[:-1]).tolist()


def everywhere(*demand):
    ones = np.ones((len(demand), 1), dtype=bool)
    return Claims(np.array(demand), ones, ones)


def test_the_largest_contenders_are_costed_first(monkeypatch):
    monkeypatch.setattr(availability, "COST_BUDGET", 4)
    book = Book(Supply.of(np.array([[100.0]]), np.ones(1)), everywhere(10, 30, 20))
    ask = EnquiryCells(np.array([True]), np.array([True]))
    assert book.costs(ask, book.availability(ask)) == {1: 30}


def test_thin_segments_add_up():
    supply = Supply.of(np.full((1, 3000), 1 / 3), np.ones(3000))
    nothing = Claims(np.zeros(0, dtype=int), np.zeros((0, 3000), bool), np.zeros((0, 1), bool))
    ask = EnquiryCells(np.ones(3000, dtype=bool), np.array([True]))
    assert Book(supply, nothing).availability(ask).available == 1000


def test_limits_are_refused(monkeypatch):
    with pytest.raises(TooLarge, match="past the limit"):
        Supply.of(np.array([[1e16]]), np.ones(1))
    monkeypatch.setattr(merging, "MAX_ARCS", 2)
    with pytest.raises(TooLarge, match="more than 2 ways"):
        build_network(Supply.of(np.array([[100.0]]), np.ones(1)), everywhere(1, 1, 1))
