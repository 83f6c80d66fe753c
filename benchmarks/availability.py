"""Problem 2: is the flow solver exact, and how fast is it?

python -m benchmarks.availability [exact] [pulp] [large] [pages] [rivals]
"""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from statistics import median
from typing import TypeVar
from unittest.mock import patch

import numpy as np
from scipy.optimize import linprog

from benchmarks.books import Site, larger_book_of_rivals, small_book, small_book_of_rivals
from benchmarks.cpu import peak_gigabytes, timed
from engine.arrays import Ints
from engine.availability import Book, EnquiryCells
from engine.claim_flow import demand_units, maximum_flow
from engine.merging import build_network
from engine.network import Claims, Supply
from engine.pages import ONCE_PER_PAGE
from engine.problem_two import available_by_pulp
from engine.rivals import program, sharing

Question = tuple[Supply, Claims, EnquiryCells]
Result = TypeVar("Result")


def exact(count: int = 1000) -> None:
    equal = short = capped = 0
    for seed in range(1000, 1000 + count):
        supply, claims, ask = small_book(seed)
        book = Book(supply, claims)
        equal += book.availability(ask).available == available_by_pulp(supply, claims, ask)
        short += book.deficit > 0
        capped += bool((supply.caps < 1000).any())
    print(f"{equal} of {count} books equal PuLP; {capped} multi-slot, {short} already short")


def pulp() -> None:
    site = Site.of((4, 10, 5, 3), days=90, seed=1)
    claims, ask = site.claims(200, sold=0.8), site.ask()
    answer, fast = timed(lambda: Book(site.supply, claims).availability(ask))
    printed, slow = timed(lambda: available_by_pulp(site.supply, claims, ask))
    print(
        f"200 contracts, 600 segments, 90 days: {fast:.2f} s against {slow:.1f} s for PuLP, "
        f"{slow / fast:.0f} times faster ({answer.available:,} and {printed:,} available)"
    )


def large(asks: int = 20) -> None:
    """Quotes on a solved book, against the network built and solved anew for each."""
    site = Site.of((4, 20, 10, 3), days=365, seed=1)
    for wanted in 0.6, 0.85, 0.95:
        _quotes(site, site.claims(1000, wanted), asks)


def pages(asks: int = 10) -> None:
    """The same at 85% sold, on pages with every placement and with every contract once a page."""
    site = Site.of((4, 20, 10, 3), days=365, seed=1).on_pages()
    _quotes(site, replace(site.claims(1000, 0.85), terms=[ONCE_PER_PAGE] * 1000), asks)


def rivals(small: int = 200, larger: int = 12) -> None:
    """Answers among rivals, as parts of what the exact program makes available."""
    books = [small_book_of_rivals(seed) for seed in range(1000, 1000 + small)]
    _compare("Small books, against PuLP", books, [available_by_pulp(*book) for book in books])
    books = [larger_book_of_rivals(seed) for seed in range(1000, 1000 + larger)]
    by_barrier = partial(linprog, method="highs-ipm")
    with _exact_up_to(10**9), patch.object(program, "linprog", by_barrier):
        exact = list(map(_available, books))
    with _exact_up_to(0):
        _compare("Larger books, against HiGHS on the whole program", books, exact)


@contextmanager
def _exact_up_to(arcs: int) -> Iterator[None]:
    with patch.object(program, "EXACT_ARCS", arcs), patch.object(sharing, "EXACT_ARCS", arcs):
        yield


def _available(book: Question) -> int:
    supply, claims, ask = book
    return Book(supply, claims).availability(ask).available


def _compare(name: str, books: list[Question], exact: list[int]) -> None:
    found, seconds = timed(lambda: list(map(_available, books)))
    parts = [own / most for own, most in zip(found, exact, strict=True) if most]
    excess = [own - most for own, most in zip(found, exact, strict=True) if own > most]
    print(
        f"{name}: {sum(found) / sum(exact):.2%} in all; {sum(p >= 0.98 for p in parts)} of "
        f"{len(parts)} books with room reach 98%, from {min(parts):.1%} to {max(parts):.1%}; "
        f"{len(excess)} are above it, by {max(excess, default=0)} impressions at most; "
        f"{seconds / len(books):.2f} s a book"
    )


def _quotes(site: Site, claims: Claims, asks: int) -> None:
    """Half of the asks are random, and half are twice as wide and as long, to meet contenders."""
    claims = replace(claims, demand=_apart(_fitting, site.supply, claims))
    sold = claims.demand.sum() * site.supply.scale / site.supply.units.sum()
    ask, *asked = (replace(site.ask(), terms=claims.terms[0]) for _ in range(asks + 1))
    asked[::2] = [
        replace(own, segments=own.segments | more.segments, days=own.days | np.roll(own.days, 30))
        for own, more in zip(asked[::2], asked[1::2], strict=True)
    ]
    total, anew = _apart(timed, partial(_solved_anew, site.supply, claims, ask))
    book = Book(site.supply, claims)
    answer, first = timed(partial(book.availability, ask))
    assert answer.available == (total - book.flow.total) // site.supply.scale
    answers = [(own, *timed(partial(book.availability, own))) for own in asked]
    print(
        f"{sold:.0%} sold, {len(book.network.arc_claim) / 1e6:.1f} million arcs: "
        f"anew {anew:.1f} s; the first quote {first:.1f} s"
    )
    for name, contended in ("without", False), ("with", True):
        if seconds := [s for _, found, s in answers if bool(len(found.contenders)) == contended]:
            print(
                f"  {len(seconds)} quotes {name} contenders: median {median(seconds):.2f} s "
                f"({anew / median(seconds):.1f} times faster), slowest {max(seconds):.2f} s"
            )
    own, found, _ = max(answers, key=lambda entry: len(entry[1].contenders))
    costs, spent = timed(partial(book.costs, own, found))
    print(f"  the costs of {len(costs)} of {len(found.contenders)} contenders: {spent:.1f} s")
    print(f"  peak memory so far: {peak_gigabytes():.2f} GB")


def _apart(function: Callable[..., Result], *arguments: object) -> Result:
    """Call it in a process of its own, so that its memory is not taken for the quotes'."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def _fitting(supply: Supply, claims: Claims) -> Ints:
    return Book(supply, claims).flow.received // supply.scale


def _solved_anew(supply: Supply, claims: Claims, ask: EnquiryCells) -> int:
    """The whole network, with none of the short cuts."""
    everyone = claims + ask.claiming(10**15)
    return maximum_flow(build_network(supply, everyone), demand_units(supply, everyone)).total


if __name__ == "__main__":
    parts = {"exact": exact, "pulp": pulp, "large": large, "pages": pages, "rivals": rivals}
    for name in sys.argv[1:] or parts:
        parts[name]()
