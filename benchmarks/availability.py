"""Problem 2: is the flow solver exact, and how fast is it?

python -m benchmarks.availability [exact] [pulp] [large]
"""

import sys
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

from benchmarks.books import Site, small_book
from benchmarks.cpu import peak_gigabytes, timed
from engine.availability import Book, EnquiryCells
from engine.network import Claims, Supply
from engine.problem_two import available_by_pulp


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


def large(asks: int = 10) -> None:
    site = Site.of((4, 20, 10, 3), days=365, seed=1)
    for wanted in 0.6, 0.85, 0.95:
        claims = site.claims(1000, wanted)
        claims = replace(
            claims, demand=Book(site.supply, claims).flow.received // site.supply.scale
        )
        sold = claims.demand.sum() * site.supply.scale / site.supply.units.sum()
        ask = site.ask()
        total, anew = timed(partial(_solved_anew, site.supply, claims, ask))
        book = Book(site.supply, claims)
        assert book.availability(ask).available == (total - book.flow.total) // site.supply.scale
        answers = [timed(partial(book.availability, site.ask())) for _ in range(asks)]
        seconds = [spent for _, spent in answers]
        print(
            f"1,000 contracts, 2,400 segments, 365 days, {sold:.0%} sold, "
            f"{len(book.network.arc_claim) / 1e6:.1f} million arcs: anew {anew:.1f} s; "
            f"a quote {median(seconds):.2f} s (median; {anew / median(seconds):.1f} times faster), "
            f"slowest {max(seconds):.2f} s; "
            f"median of {median(len(answer.contenders) for answer, _ in answers):.0f} contenders"
        )
        del book
    print(f"Peak memory: {peak_gigabytes():.2f} GB")


def _solved_anew(supply: Supply, claims: Claims, ask: EnquiryCells) -> int:
    unbounded = Claims(np.array([10**15]), ask.segments[None], ask.days[None])
    return Book(supply, claims + unbounded).flow.total


if __name__ == "__main__":
    parts = {"exact": exact, "pulp": pulp, "large": large}
    for name in sys.argv[1:] or parts:
        parts[name]()
