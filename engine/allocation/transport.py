"""Problem 1 as the transportation problem that it is: the fast path."""

from dataclasses import replace

import numpy as np

from engine.allocation.problem import AllocationProblem
from engine.allocation.spread import spread
from engine.allocation.transport_table import Infeasible, TransportTable
from engine.arrays import Floats, Ints

#: Flows are whole numbers, so all the slots together are cut into about 2 ** this many units.
_UNIT_BITS = 46
#: Values closer than the largest difference between values, divided by this, count as equal.
_COST_STEPS = 2**22


def solve_transport(market: AllocationProblem, values: Floats, floors: Floats) -> Floats:
    """Display probabilities that pursue quotas, floors, value and an even spread, in that order."""
    table = _table(market)
    slots = table.rows[:-1, None]
    least = np.minimum(_bordered(floors * slots * (1 - 2.0**-_UNIT_BITS)), table.upper)
    worth = values * market.importance * market.eligible
    try:
        # Usually every quota and floor fits. Each contract's total is then fixed, so only the
        # differences between its segments matter.
        upper = table.upper.copy()
        upper[-1, :-1] = 0
        best = replace(table, lower=least, upper=upper).cheapest(
            _costs((worth - worth.max(axis=0)) * market.eligible)
        )
    except Infeasible:
        table = table.cheapest(_shortfall_costs(market)).ties()
        if least.any():
            table = table.closest(least).ties()
        best = table.cheapest(_costs(worth))
    probabilities: Floats = spread(best)[:-1, :-1] / np.maximum(slots, 1)
    return probabilities


def _table(market: AllocationProblem) -> TransportTable:
    """Segments by contracts, balanced by a last row of shortfall and a last column of filler."""
    shift = _UNIT_BITS - int(np.frexp(market.supply.sum())[1])
    # Supply rounds up and demand down, so that rounding never makes a shortfall.
    slots = np.ceil(np.ldexp(market.supply, shift)).astype(np.int64)
    upper = _bordered(np.ceil(market.ceilings * slots[:, None]))
    reachable = np.minimum(market.quotas, market.supply @ market.ceilings)
    quotas = np.ldexp(reachable, shift).astype(np.int64)
    rows, columns = np.append(slots, quotas.sum()), np.append(quotas, slots.sum())
    upper[-1, :], upper[:, -1] = columns, rows
    return TransportTable(rows, columns, np.zeros_like(upper), np.minimum(upper, columns))


def _shortfall_costs(market: AllocationProblem) -> Ints:
    """The costs of falling short, by each contract's priority.

    What can be delivered is a polymatroid, so costs by rank serve strictly by priority.
    """
    costs = _bordered(np.zeros(market.eligible.shape))
    costs[-1, :-1] = 1 + np.unique(market.priority, return_inverse=True)[1]
    return costs


def _costs(worth: Floats) -> Ints:
    return _bordered(np.rint(worth / (np.abs(worth).max() or 1) * -_COST_STEPS))


def _bordered(cells: Floats) -> Ints:
    """Whole numbers, with zeros for the shortfall's row and the filler's column."""
    bordered = np.zeros((cells.shape[0] + 1, cells.shape[1] + 1), dtype=np.int64)
    bordered[:-1, :-1] = cells
    return bordered
