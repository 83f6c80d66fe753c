"""Transportation problems in whole numbers, solved for one aim after another.

Solving for an aim returns the optimum together with a narrower table: the one whose solutions
are exactly the optimal ones. The next aim is pursued there, at no cost to the earlier ones.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Ints
from engine.flow import SINK, SOURCE, MinCostGraph

_FAR = 2**60


class Infeasible(Exception):
    """No way of filling the table keeps its bounds and reaches its totals."""


@dataclass(frozen=True)
class TransportTable:
    """Cells between `lower` and `upper` that must add up to `rows` and to `columns`."""

    rows: Ints
    columns: Ints
    lower: Ints
    upper: Ints

    def cheapest(self, costs: Ints) -> "Optimum":
        """The solution with the least total cost."""
        return self._solve((self.upper - self.lower)[None], costs[None])

    def closest(self, targets: Ints) -> "Optimum":
        """The solution whose cells fall short of `targets` by the least in total."""
        knees = np.clip(targets, self.lower, self.upper)
        widths = np.stack([knees - self.lower, self.upper - knees])
        return self._solve(widths, np.broadcast_to(np.arange(2)[:, None, None], widths.shape))

    def _solve(self, widths: Ints, costs: Ints) -> "Optimum":
        """Fill the table at the least cost.

        Each cell is a stack of layers above its lower bound, each with a width and a cost.
        """
        rows = self.rows - self.lower.sum(axis=1)
        columns = self.columns - self.lower.sum(axis=0)
        if rows.min() < 0 or columns.min() < 0:
            raise Infeasible
        graph = MinCostGraph()
        row_nodes, column_nodes = graph.add_nodes(len(rows)), graph.add_nodes(len(columns))
        room = widths > 0
        _, row, column = np.nonzero(room)
        arcs = graph.add_arcs(row_nodes[row], column_nodes[column], widths[room], costs[room])
        graph.add_arcs(SOURCE, row_nodes, rows)
        graph.add_arcs(column_nodes, SINK, columns)
        graph.solve(int(rows.sum()))
        flows = np.zeros_like(widths)
        flows[room] = graph.on(arcs)
        if flows.sum() < rows.sum():
            raise Infeasible
        return Optimum(self, widths, costs, flows)


@dataclass(frozen=True)
class Optimum:
    """One optimal way of filling a table."""

    _table: TransportTable
    _widths: Ints
    _costs: Ints
    _flows: Ints

    @cached_property
    def cells(self) -> Ints:
        cells: Ints = self._table.lower + self._flows.sum(axis=0)
        return cells

    def ties(self) -> TransportTable:
        """The table of all solutions that are as good as this one, by complementary slackness."""
        row_prices, column_prices = self._prices()
        reduced = self._costs + row_prices[:, None] - column_prices
        return replace(
            self._table,
            lower=self._table.lower + self._widths.sum(axis=0, where=reduced < 0),
            upper=self._table.lower + self._widths.sum(axis=0, where=reduced <= 0),
        )

    def _prices(self) -> tuple[Ints, Ints]:
        """Dual prices, which OR-Tools keeps to itself: Bellman-Ford on the residual network."""
        adding = np.where(self._flows < self._widths, self._costs, _FAR).min(axis=0)
        removing = np.where(self._flows > 0, -self._costs, _FAR).min(axis=0).T.copy()
        rows = np.zeros(adding.shape[0], dtype=np.int64)
        columns = np.zeros(adding.shape[1], dtype=np.int64)
        _relax(columns, np.arange(len(columns)), removing, rows)
        moved = np.arange(len(rows))
        while len(moved):
            moved = _relax(columns, _relax(rows, moved, adding, columns), removing, rows)
        return rows, columns


def _relax(tails: Ints, moved: Ints, lengths: Ints, heads: Ints) -> Ints:
    """Lower `heads` along the arcs from the tails that have moved; return which heads moved."""
    reached = (tails[moved, None] + lengths[moved]).min(axis=0, initial=_FAR)
    nearer = np.flatnonzero(reached < heads)
    heads[nearer] = reached[nearer]
    return nearer
