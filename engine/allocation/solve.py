"""The two ways into Problem 1: solve it, or write it out."""

from dataclasses import replace

import numpy as np
import pulp

from engine.allocation.alike import alike
from engine.allocation.printed import CBC_PRECISION, formulate, solve_printed
from engine.allocation.problem import Allocation, AllocationProblem, shrink_to_fit
from engine.allocation.transport import solve_transport
from engine.arrays import Floats

SOLVERS = ("ortools", "pulp")


def allocate(
    market: AllocationProblem, values: Floats, floors: Floats | None = None, solver: str = "ortools"
) -> Allocation:
    """Choose display probabilities, given the value c_ij of an impression of each pair.

    Each aim gives way to those before it:

    1. Deliver the quotas, by priority where they do not all fit.
    2. Keep each probability at or above its floor. Floors shrink only where they do not fit.
    3. Earn the most importance × value.
    4. Spread each contract over its segments in proportion to their traffic.

    With `solver="pulp"` CBC pursues the third aim, and the fourth holds only among segments
    that are alike in every way.
    """
    if solver not in SOLVERS:
        raise ValueError(f"There is no solver {solver!r}. Choose from: {', '.join(SOLVERS)}.")
    values, floors = _checked(market, values, floors)
    if not (market.quotas.any() and market.supply.any()):
        return Allocation.of(market, np.zeros(market.eligible.shape))

    # Segments that look the same, as those of one cluster do, are one row of the problem.
    rows, first = alike(market.ceilings, values, floors)
    pooled = replace(
        market,
        supply=np.bincount(rows, market.supply).astype(float),
        caps=market.caps[first],
        eligible=market.eligible[first],
    )
    values, floors = values[first], floors[first]
    if solver == "ortools":
        return Allocation.of(market, solve_transport(pooled, values, floors)[rows])
    pooled, floors = _attainable(pooled, values, floors)
    return Allocation.of(market, solve_printed(pooled, values, floors)[rows], CBC_PRECISION)


def problem_one(
    market: AllocationProblem, values: Floats, floors: Floats | None = None
) -> pulp.LpProblem:
    """Problem 1 as printed, with quotas and floors cut to what fits, so that it has a solution."""
    values, floors = _checked(market, values, floors)
    market, floors = _attainable(market, values, floors)
    return formulate(market, values, floors)[0]


def _checked(
    market: AllocationProblem, values: Floats, floors: Floats | None
) -> tuple[Floats, Floats]:
    """Values and floors of eligible pairs only, the floors within each quota and segment."""
    values = np.where(market.eligible, values, 0.0)
    floors = np.where(market.eligible, 0.0 if floors is None else floors, 0.0)
    if not (np.isfinite(values).all() and np.isfinite(floors).all()):
        raise ValueError("Every eligible pair needs a finite value and floor.")
    return values, shrink_to_fit(market, np.clip(floors, 0, market.ceilings))


def _attainable(
    market: AllocationProblem, values: Floats, floors: Floats
) -> tuple[AllocationProblem, Floats]:
    """The market and floors as the first two aims leave them."""
    probabilities = allocate(market, values, floors).probabilities
    return replace(market, quotas=market.supply @ probabilities), np.minimum(floors, probabilities)
