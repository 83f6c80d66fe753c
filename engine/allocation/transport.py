"""Problem 1 as the transportation problem that it is: the fast path."""

from dataclasses import replace

import numpy as np

from engine.allocation.rows import RowLimits, Rows
from engine.allocation.spread import spread
from engine.allocation.transport_table import Infeasible, Optimum, Subtotals, TransportTable
from engine.arrays import Floats, Ints

#: Flows are whole numbers, so all the slots together are cut into about 2 ** this many units.
_UNIT_BITS = 46
#: Values closer than the largest difference between values, divided by this, count as equal.
_COST_STEPS = 2**22


def solve_rows(rows: Rows) -> Floats:
    """[r, m] display probabilities that pursue the aims of `allocate`, in their order."""
    whole = _InUnits(rows)
    worth = rows.values * rows.market.importance * (rows.allowed.ceilings > 0)
    try:
        # Usually everything fits. Each contract's total is then fixed, so only the differences
        # between its segments matter.
        relative = (worth - worth.max(axis=0, initial=-np.inf)) * (rows.allowed.ceilings > 0)
        best = whole.with_every_wish().cheapest(whole.costs(relative))
    except Infeasible:
        best = whole.nearest_to_wishes().cheapest(whole.costs(worth))
    probabilities: Floats = spread(best)[: len(worth), :-1] / np.maximum(whole.slots, 1)[:, None]
    return probabilities


def undeliverable(rows: Rows) -> float:
    """The impressions of the quotas that do not fit."""
    whole = _InUnits(rows)
    given = whole.least_shortfall().cells[: len(rows.supply), :-1].sum()
    return float(rows.market.quotas.sum() - np.ldexp(given, -whole.shift))


class _InUnits:
    """The rows as a table, balanced by a last row of shortfall and a last column of filler."""

    def __init__(self, rows: Rows) -> None:
        market, self._height = rows.market, len(rows.supply)
        self.shift = _UNIT_BITS - int(np.frexp(rows.supply.sum())[1])
        # Supply rounds up and demand down, so that rounding never makes a shortfall.
        self.slots = np.ceil(np.ldexp(rows.supply, self.shift)).astype(np.int64)
        reachable = rows.supply @ rows.allowed.ceilings
        quotas, required = (
            np.ldexp(np.minimum(amounts, reachable), self.shift).astype(np.int64)
            for amounts in (market.quotas, market.required)
        )
        self._optional = quotas - required
        self._ranks = 1 + np.unique(market.priority, return_inverse=True)[1]
        self._columns = np.append(quotas, self.slots.sum())
        self._gated = np.isfinite(rows.preferred.gates)

        upper, self._preferred = self._upper(rows.allowed), self._upper(rows.preferred)
        lower = np.zeros_like(upper)
        lower[: self._height, -1] = (1 - rows.usable) * self.slots
        kept = np.pad(self._gated, ((0, 0), (0, 1)))
        subtotals = Subtotals(np.append(rows.page, -1), kept) if len(kept) else None
        totals = np.append(self.slots, quotas.sum())
        self._table = TransportTable(totals, self._columns, lower, upper, subtotals)
        floors = self._cells(rows.floors * self.slots[:, None] * (1 - 2.0**-_UNIT_BITS))
        self._floors = np.minimum(floors, upper)

    def with_every_wish(self) -> TransportTable:
        """The table in which nothing is short, nothing repeats and every floor holds."""
        upper = self._preferred.copy()
        upper[self._height, :-1] = 0
        return replace(self._table, lower=self._table.lower + self._floors, upper=upper)

    def nearest_to_wishes(self) -> TransportTable:
        """The table of the solutions that come nearest to that, one aim after another."""
        table = self.least_shortfall().ties()
        if (self._preferred < table.upper).any():
            table = table.least_above(self._preferred, np.ones_like(self._preferred)).ties()
        if self._optional.any():
            table = table.cheapest(self._shortfall(self._ranks)).ties()
        return table.closest(self._floors).ties() if self._floors.any() else table

    def least_shortfall(self) -> Optimum:
        """A solution that delivers the most of what is required.

        What can be delivered is a polymatroid, so costs by rank serve strictly by priority.
        """
        return self._table.least_above(
            self._shortfall(self._optional), self._shortfall(self._ranks)
        )

    def costs(self, worth: Floats) -> Ints:
        return self._cells(np.rint(worth / (np.abs(worth).max(initial=0) or 1) * -_COST_STEPS))

    def _upper(self, limits: RowLimits) -> Ints:
        upper = self._cells(np.ceil(limits.ceilings * self.slots[:, None]))
        upper[: self._height, -1], upper[self._height] = self.slots, self._columns
        upper[self._height, -1] = self._columns[:-1].sum()
        gates = np.ceil(np.ldexp(limits.gates, self.shift)).clip(max=self._columns[:-1])
        upper[self._height + 1 :, :-1] = gates * self._gated
        return upper.clip(max=self._columns)

    def _cells(self, amounts: Floats | float) -> Ints:
        """Whole numbers, with zeros for the shortfall, the filler and the gates."""
        cells = np.zeros((self._height + 1 + len(self._gated), len(self._columns)), dtype=np.int64)
        cells[: self._height, :-1] = amounts
        return cells

    def _shortfall(self, amounts: Ints) -> Ints:
        cells = self._cells(0)
        cells[self._height, :-1] = amounts
        return cells
