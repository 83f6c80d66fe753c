"""Problem 1, from when its solvers took segments and not the rows of `engine.allocation.rows`."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pulp

from engine.allocation import AllocationProblem
from engine.allocation.printed import linear_program, solve_with_pulp
from engine.allocation.rows import Rows
from engine.allocation.transport import solve_rows
from engine.arrays import Bools, Floats
from engine.last_day import guard_last_day


def solve_transport(market: AllocationProblem, values: Floats, floors: Floats) -> Floats:
    return solve_rows(Rows.of(market, values, floors))


def solve_printed(market: AllocationProblem, values: Floats, floors: Floats) -> Floats:
    return solve_with_pulp(Rows.of(market, values, floors))


def formulate(
    market: AllocationProblem, values: Floats, floors: Floats
) -> tuple[pulp.LpProblem, Any]:
    return linear_program(Rows.of(market, values, floors))


@dataclass(frozen=True)
class Careful:
    """A problem whose supply is cut to what is relied on."""

    market: AllocationProblem
    #: [segments]; multiply the probabilities found for `market` by these.
    reliance: Floats


def with_care(
    market: AllocationProblem, ending: Bools, last_hours: Bools, whole_day: Floats
) -> Careful:
    guarded = guard_last_day(market, ending, last_hours, whole_day)
    reliance = np.ones(len(market.supply)) if guarded.usable is None else guarded.usable
    caps = np.minimum(market.caps / reliance, 1)
    smaller = replace(guarded, supply=market.supply * reliance, caps=caps, usable=None)
    return Careful(smaller, reliance)
