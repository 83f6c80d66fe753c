"""Transportation problems in whole numbers, solved for one aim after another.

Solving for an aim returns the optimum together with a narrower table: the one whose solutions
are exactly the optimal ones. The next aim is pursued there, at no cost to the earlier ones.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Ints, sum_by
from engine.flow import SINK, SOURCE, MinCostGraph


class Infeasible(Exception):
    """No way of filling the table keeps its bounds and reaches its totals."""


class Subtotals(NamedTuple):
    """Groups of rows, whose sums have bounds and costs of their own in some columns."""

    #: [rows]; -1 for a row that is in none.
    group: Ints
    #: [groups, columns]
    kept: Bools


@dataclass(frozen=True)
class TransportTable:
    """Cells between `lower` and `upper` that must add up to `rows` and to `columns`.

    With `subtotals`, every array of cells has one more row for each group, after the others.
    """

    rows: Ints
    columns: Ints
    lower: Ints
    upper: Ints
    subtotals: Subtotals | None = None

    def cheapest(self, costs: Ints) -> "Optimum":
        """The solution with the least total cost."""
        return self._solve((self.upper - self.lower)[None], costs[None])

    def least_above(self, knees: Ints, costs: Ints) -> "Optimum":
        """The solution with the least total cost, where a cell costs nothing up to its knee."""
        knees = np.clip(knees, self.lower, self.upper)
        widths = np.stack([knees - self.lower, self.upper - knees])
        return self._solve(widths, np.stack([np.zeros_like(costs), costs]))

    def closest(self, targets: Ints) -> "Optimum":
        """The solution whose cells fall short of `targets` by the least in total."""
        costs = np.ones_like(targets)
        costs[len(self.rows) :] = 0
        return self.least_above(targets, costs)

    @property
    def node_count(self) -> int:
        """As a network, it has a node for each row, each column and each subtotal."""
        kept = int(self.subtotals.kept.sum()) if self.subtotals else 0
        return len(self.rows) + len(self.columns) + kept

    def arcs(self, row: Ints, column: Ints) -> tuple[Ints, Ints]:
        """The nodes that these cells lead from, and to."""
        height = len(self.rows)
        if self.subtotals is None:
            return row, height + column
        group, kept = self.subtotals
        numbers = np.full((len(kept) + 1, len(self.columns)), -1)
        numbers[:-1][kept] = np.arange(height + len(self.columns), self.node_count)
        subtotal = numbers[np.append(group, np.arange(len(kept)))[row], column]
        is_cell = row < height
        heads = np.where(is_cell & (subtotal >= 0), subtotal, height + column)
        return np.where(is_cell, row, subtotal), heads

    def _solve(self, widths: Ints, costs: Ints) -> "Optimum":
        """Fill the table at the least cost.

        Each cell is a stack of layers above its lower bound, each with a width and a cost.
        """
        size, bound = self.node_count, np.nonzero(self.lower)
        tails, heads = self.arcs(*bound)
        surplus = sum_by(heads, self.lower[bound], size) - sum_by(tails, self.lower[bound], size)
        totals = np.concatenate([self.rows, -self.columns])
        surplus[: len(totals)] += totals
        if surplus[: len(self.rows)].min() < 0 or widths.min() < 0:
            raise Infeasible

        graph = MinCostGraph()
        nodes, room = graph.add_nodes(size), np.nonzero(widths)
        tails, heads = self.arcs(*room[1:])
        arcs = graph.add_arcs(nodes[tails], nodes[heads], widths[room], costs[room])
        feeds = graph.add_arcs(SOURCE, nodes[surplus > 0], surplus[surplus > 0])
        graph.add_arcs(nodes[surplus < 0], SINK, -surplus[surplus < 0])
        needed = int(surplus[surplus > 0].sum())
        graph.solve(needed)
        if graph.on(feeds).sum() < needed:
            raise Infeasible

        flows = np.zeros_like(widths)
        flows[room] = graph.on(arcs)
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
        room = np.nonzero(self._widths)
        widths, costs, flows = self._widths[room], self._costs[room], self._flows[room]
        tails, heads = self._table.arcs(*room[1:])
        up, down = flows < widths, flows > 0
        prices = _distances(
            self._table.node_count,
            np.concatenate([tails[up], heads[down]]),
            np.concatenate([heads[up], tails[down]]),
            np.concatenate([costs[up], -costs[down]]),
        )
        reduced = costs + prices[tails] - prices[heads]
        lower, upper = self._table.lower.copy(), self._table.lower.copy()
        np.add.at(lower, room[1:], widths * (reduced < 0))
        np.add.at(upper, room[1:], widths * (reduced <= 0))
        return replace(self._table, lower=lower, upper=upper)


def _distances(size: int, tails: Ints, heads: Ints, lengths: Ints) -> Ints:
    """Dual prices, which OR-Tools keeps to itself: Bellman-Ford on the residual network."""
    distances, live = np.zeros(size, dtype=np.int64), np.arange(len(tails))
    while len(live):
        before = distances.copy()
        np.minimum.at(distances, heads[live], before[tails[live]] + lengths[live])
        live = np.flatnonzero((distances < before)[tails])
    return distances
