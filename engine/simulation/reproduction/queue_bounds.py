"""Sections 4 and 6.5: the queue formula for two slots, and the caps of Table 4."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from random import Random

import numpy as np

from engine.adselect import AdSelector
from engine.caps import CAP_PARTS, MAX_SLOTS, cap_for
from engine.simulation.reproduction.finding import Finding
from engine.simulation.reproduction.queues import Queues, overflow_rate, worst_case
from engine.simulation.summary import Interval

#: The paper accepts p if no queue passes this length in 10 runs of 100 million pages.
LIMIT = 90
PAGES = 10**9

_SIDE_BY_SIDE = 10_000
_ENSEMBLE_PAGES = 1500
_FORMULA_CASES = ((0.35, 4), (0.4, 5), (0.4, 10), (0.458, 10), (0.458, 20))
_OVERFLOWS_A_RUN = 80


def expected_steps(p: float, capacity: int, *, as_printed: bool = False) -> float:
    """D_0: the draws and pops until a queue of this capacity overflows, with two slots.

    The paper prints a leading factor of p where the solution of its own recurrence has 1 − p.
    """
    growth = (p if as_printed else 1 - p) * (((1 - p) / p) ** (capacity + 1) - 1)
    return (2 - p) / (1 - 2 * p) * (growth / (1 - 2 * p) - (capacity + 1))


def queue_formula(seed: int, runs: int) -> Iterator[Finding]:
    """Pages until the production selector overflows, beside D_0 / (1 / (1 − p) + 1)."""
    rng = Random(seed)
    for p, capacity in _FORMULA_CASES:
        pages = [_pages_to_overflow(p, capacity, rng) for _ in range(runs * _OVERFLOWS_A_RUN)]
        printed, solved = (
            Interval(expected_steps(p, capacity, as_printed=each) / (1 / (1 - p) + 1))
            for each in (True, False)
        )
        row = f"p = {p}, l = {capacity}"
        yield Finding(row, "simulated", Interval.of(pages), printed)
        yield Finding(row, "recurrence solved", solved)


def table_4(
    seed: int, runs: int, full: bool, slots: Iterable[int] = range(2, MAX_SLOTS + 1)
) -> Iterator[Finding]:
    rng = np.random.default_rng(seed)
    for k in slots:
        bound = Interval(searched_bound(k, rng)) if full else estimated_bound(k, runs, rng)
        yield Finding(f"k = {k}", "p_k", bound, Interval(cap_for(k)))


def searched_bound(
    slots: int, rng: np.random.Generator, limit: int = LIMIT, pages: int = PAGES
) -> float:
    """The paper's binary search, in thousandths, with the pages shared among many queues."""
    size = max(min(_SIDE_BY_SIDE, pages // _SIDE_BY_SIDE), 1)

    def overflows(parts: int) -> bool:
        queues = Queues(size, slots, parts / CAP_PARTS, rng)
        return any(queues.turn_page().max() > limit for _ in range(pages // size))

    return bisect_left(range(1, CAP_PARTS // slots + 1), True, key=overflows) / CAP_PARTS


def estimated_bound(
    slots: int, runs: int, rng: np.random.Generator, limit: int = LIMIT, pages: int = PAGES
) -> Interval:
    """The p that passes the paper's test half of the time, from the rate of overflows."""

    def excess(p: float) -> float:
        rate = overflow_rate(slots, p, limit, _ENSEMBLE_PAGES, rng)
        return math.log(max(rate, 1e-300) * pages / math.log(2))

    # The logarithm of the rate is close to a straight line in p, so chords find the root quickly.
    high, p = 0.96 / slots, 0.84 / slots
    at_high, slope = excess(high), 1.0
    for _ in range(2):
        here = excess(p)
        slope = (at_high - here) / (high - p)
        p -= here / slope
    return Interval.of([p - excess(p) / slope for _ in range(runs)])


def _pages_to_overflow(p: float, capacity: int, rng: Random) -> int:
    probabilities = worst_case(p)
    selector = AdSelector(range(len(probabilities)), probabilities, rng, capacity=capacity)
    pages = 0
    while not selector.overflows:
        selector.select(2)
        pages += 1
    return pages
