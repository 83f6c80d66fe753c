"""The two ways into Problem 1: solve it, or write it out."""

from dataclasses import replace

import numpy as np
import pulp

from engine.allocation.printed import CBC_PRECISION, linear_program, solve_with_pulp
from engine.allocation.problem import FLOW_PRECISION, Allocation, AllocationProblem, shrink_to_fit
from engine.allocation.rows import Rows, by_segment
from engine.allocation.transport import solve_rows, undeliverable
from engine.arrays import Floats

SOLVERS = ("ortools", "pulp")


def allocate(
    market: AllocationProblem, values: Floats, floors: Floats | None = None, solver: str = "ortools"
) -> Allocation:
    """Choose display probabilities, given the value c_ij of an impression of each pair.

    Each aim gives way to those before it:

    1. Deliver the quotas, by priority where they do not all fit.
    2. Show no contract twice on a page, or on more than `PAGE_CAP` of the pages.
    3. Deliver the optional part of the quotas as well.
    4. Keep each probability at or above its floor. Floors shrink only where they do not fit.
    5. Earn the most importance × value.
    6. Spread each contract over its segments in proportion to their traffic.

    With `solver="pulp"` CBC pursues the fifth aim, and the sixth holds only among segments
    that are alike in every way.
    """
    if solver not in SOLVERS:
        raise ValueError(f"There is no solver {solver!r}. Choose from: {', '.join(SOLVERS)}.")
    values, floors = _checked(market, values, floors)
    if not (market.quotas.any() and market.supply.any()):
        return Allocation.of(market, np.zeros(market.eligible.shape))

    # Segments that look the same, as those of one cluster do, are one row of the problem.
    rows, place = Rows.of(market, values, floors).pooled()
    found, precision = solve_rows(rows), FLOW_PRECISION
    repeating = rows.repeating(found)
    if solver == "pulp":
        if any(terms.category for terms in market.terms):
            rows, found = Rows.of(market, values, floors, settled=False), found[place]
            place = np.arange(len(found))
        found, precision = solve_with_pulp(*_attainable(rows, found)), CBC_PRECISION
    allocation = Allocation.of(market, by_segment(market, found[place]), precision)
    return replace(allocation, repeating=repeating)


def problem_one(
    market: AllocationProblem, values: Floats, floors: Floats | None = None
) -> pulp.LpProblem:
    """Problem 1 as printed, with quotas and floors cut to what fits, so that it has a solution."""
    values, floors = _checked(market, values, floors)
    pooled, place = Rows.of(market, values, floors).pooled()
    rows = Rows.of(market, values, floors, settled=False)
    return linear_program(*_attainable(rows, solve_rows(pooled)[place]))[0]


def shortfall(market: AllocationProblem) -> float:
    """The impressions of the quotas that cannot be delivered."""
    nothing = np.zeros(market.eligible.shape)
    return undeliverable(Rows.of(market, nothing, nothing).pooled()[0])


def _checked(
    market: AllocationProblem, values: Floats, floors: Floats | None
) -> tuple[Floats, Floats]:
    """Values and floors of eligible pairs only, the floors within each quota and segment."""
    values = np.where(market.eligible, values, 0.0)
    floors = np.where(market.eligible, 0.0 if floors is None else floors, 0.0)
    if not (np.isfinite(values).all() and np.isfinite(floors).all()):
        raise ValueError("Every eligible pair needs a finite value and floor.")
    return values, shrink_to_fit(market, np.clip(floors, 0, market.ceilings))


def _attainable(rows: Rows, best: Floats) -> tuple[Rows, float]:
    """The rows, and the repeats, as the first four aims leave them in the solution `best`."""
    market = replace(rows.market, quotas=rows.supply @ best, optional=None)
    return replace(rows, market=market, floors=np.minimum(rows.floors, best)), rows.repeats(best)
