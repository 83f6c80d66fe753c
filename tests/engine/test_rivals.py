"""Availability among advertisers who never share a page."""

import numpy as np
import pytest

from benchmarks.books import small_book_of_rivals
from engine.availability import Book, EnquiryCells
from engine.network import Supply
from engine.pages import Pages, PageTerms
from engine.problem_two import available_by_pulp
from engine.rivals import program, resharing, sharing


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(25), 1132])
def test_it_equals_the_printed_problem_and_what_is_sold_fits(seed):
    supply, claims, ask = small_book_of_rivals(seed)
    book = Book(supply, claims)
    available = book.availability(ask).available

    assert available == available_by_pulp(supply, claims, ask) <= book.at_most(ask)
    assert book.deficit == Book(supply, claims + ask.claiming(available)).deficit == 0


@pytest.mark.slow
@pytest.mark.parametrize("arcs", [10**6, 30])
@pytest.mark.parametrize("seed", range(100, 110))
def test_the_way_for_large_books_never_sells_what_the_book_then_lacks(seed, arcs, monkeypatch):
    for module in program, sharing:
        monkeypatch.setattr(module, "EXACT_ARCS", 0)
    monkeypatch.setattr(resharing, "PROGRAM_ARCS", arcs)
    supply, claims, ask = small_book_of_rivals(seed)
    book = Book(supply, claims)

    sold = ask.claiming(book.availability(ask).available)

    assert Book(supply, claims + sold).deficit < book.deficit + supply.scale


def ask(advertiser, placements=(True, True), days=(True, True)):
    terms = PageTerms(True, category="banks", advertiser=advertiser)
    return EnquiryCells(np.array(placements), np.array(days), terms)


@pytest.fixture
def supply():
    """Two days of 1,000 pages with two one-slot placements."""
    ones = np.ones(2, dtype=np.int64)
    pages = Pages(
        np.full((2, 1), 1000.0), np.zeros(1, bool), 0 * ones, np.arange(2), ones, ones, ones
    )
    return Supply.of(pages.impressions, ones, pages)


def test_rivals_on_different_placements_share_the_pages_and_are_contenders(supply):
    book = Book(supply, ask(1, (True, False)).claiming(1200))
    other = ask(2, (False, True))
    answer = book.availability(other)

    assert (answer.available, answer.contenders.tolist()) == (600, [0])
    assert book.costs(other, answer) == {0: 1200}


def test_one_advertisers_contracts_may_share_a_page(supply):
    book = Book(supply, ask(1, (True, False)).claiming(1200))
    assert book.availability(ask(1, (False, True))).available == 1800


def test_a_rival_moves_to_its_other_days(supply):
    book = Book(supply, ask(1).claiming(1000))
    assert book.availability(ask(2, days=(True, False))).available == 800


@pytest.mark.slow
def test_a_large_book_offers_nearly_all_of_the_exact_answer_and_no_more(monkeypatch):
    books = [small_book_of_rivals(seed) for seed in range(200, 212)]
    exact = np.array([Book(*book[:2]).availability(book[2]).available for book in books])
    monkeypatch.setattr(sharing, "EXACT_ARCS", 0)

    found = np.array([Book(*book[:2]).availability(book[2]).available for book in books])

    assert (found <= exact).all()
    assert (found >= 0.98 * exact - 1).all()
    assert exact.sum() > 1000
