"""OR-Tools' flow solvers behind two functions that return an optimum or raise."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.max_flow import SimpleMaxFlow
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from engine.arrays import Bools, Ints

SOURCE = 0
SINK = 1

#: The minimum cost solver refuses a node whose supply and capacities, in or out, pass 63 bits.
_LARGEST_SUM = 3 * 2**61
_TAIL, _HEAD, _CAPACITY = range(3)


class SolverError(RuntimeError):
    """A solver ended without a proven optimum."""


class _Graph:
    """Hands out node numbers; `SOURCE` and `SINK` exist from the start."""

    def __init__(self) -> None:
        self.size = 2

    def add_nodes(self, count: int) -> Ints:
        first, self.size = self.size, self.size + count
        return np.arange(first, self.size, dtype=np.int64)


@dataclass(frozen=True)
class MaxFlow:
    """A solved `MaxFlowGraph`."""

    value: int
    _solver: SimpleMaxFlow
    _size: int

    def on(self, arcs: Ints) -> Ints:
        return np.asarray(self._solver.flows(arcs), dtype=np.int64)

    def source_side(self) -> Bools:
        """The nodes that the source still reaches: its side of the smallest minimum cut."""
        return self._mask(self._solver.get_source_side_min_cut())

    def sink_side(self) -> Bools:
        """The nodes that still reach the sink."""
        return self._mask(self._solver.get_sink_side_min_cut())

    def _mask(self, nodes: list[int]) -> Bools:
        mask = np.zeros(self._size, dtype=bool)
        mask[nodes] = True
        return mask


class MaxFlowGraph(_Graph):
    """The most that can flow from `SOURCE` to `SINK`."""

    def __init__(self) -> None:
        super().__init__()
        self._solver = SimpleMaxFlow()
        # The solver learns of nodes from arcs alone, and both ends must exist.
        self._solver.add_arc_with_capacity(SOURCE, SINK, 0)

    def add_arcs(self, tails: ArrayLike, heads: ArrayLike, capacities: ArrayLike) -> Ints:
        """Add arcs, broadcasting scalars, and return their numbers."""
        arcs: Ints = self._solver.add_arcs_with_capacity(*_columns(tails, heads, capacities))
        return arcs

    def solve(self) -> MaxFlow:
        status = self._solver.solve(SOURCE, SINK)
        if status != self._solver.OPTIMAL:
            raise SolverError(f"The maximum flow solver ended with {status.name}.")
        return MaxFlow(self._solver.optimal_flow(), self._solver, self.size)


class MinCostGraph(_Graph):
    """The cheapest of the largest flows from `SOURCE` to `SINK`. No cycle may cost below zero."""

    def __init__(self) -> None:
        super().__init__()
        self._solver = SimpleMinCostFlow()
        self._batches = [_columns([], [], [], [])]
        self._arc_count = 0

    def add_arcs(
        self, tails: ArrayLike, heads: ArrayLike, capacities: ArrayLike, costs: ArrayLike = 0
    ) -> Ints:
        """Add arcs, broadcasting scalars, and return their numbers."""
        self._batches.append([c.copy() for c in _columns(tails, heads, capacities, costs)])
        first, self._arc_count = self._arc_count, self._arc_count + len(self._batches[-1][0])
        return np.arange(first, self._arc_count, dtype=np.int64)

    def solve(self, at_most: int) -> None:
        """Send as much as fits, up to `at_most`; then read the result with `on`."""
        arcs = [np.concatenate(column) for column in zip(*self._batches, strict=True)]
        self._batches.clear()
        for end in _TAIL, _HEAD:
            while (crowded := _crowded(arcs[end], arcs[_CAPACITY])).size:
                arcs = self._through_relays(arcs, end, crowded, at_most)
        self._solver.add_arcs_with_capacity_and_unit_cost(*arcs)
        del arcs
        self._solver.set_node_supply(SOURCE, at_most)
        self._solver.set_node_supply(SINK, -at_most)
        status = self._solver.solve_max_flow_with_min_cost()
        if status != self._solver.OPTIMAL:
            raise SolverError(f"The minimum cost flow solver ended with {status.name}.")

    def on(self, arcs: Ints) -> Ints:
        return np.asarray(self._solver.flows(arcs), dtype=np.int64)

    def _through_relays(
        self, arcs: list[np.ndarray], end: int, crowded: Ints, at_most: int
    ) -> list[np.ndarray]:
        """The same graph, with the `crowded` arcs joined to that `end` in bundles.

        Each bundle passes a new node, whose one free arc carries `at_most`, as much as any can.
        """
        if (size := _LARGEST_SUM // 2 // max(at_most, 1)) < 2:
            raise SolverError("The flow is too large for the solver's integers.")
        nodes = arcs[end][crowded]
        starts = (np.arange(len(nodes)) - np.searchsorted(nodes, nodes)) % size == 0
        relays = self.add_nodes(int(starts.sum()))
        arcs[end][crowded] = relays[np.cumsum(starts) - 1]
        arcs[_CAPACITY][crowded] = arcs[_CAPACITY][crowded].clip(max=at_most)
        ends = (nodes[starts], relays) if end == _TAIL else (relays, nodes[starts])
        joints = _columns(*ends, at_most, 0)
        return [np.concatenate(column) for column in zip(arcs, joints, strict=True)]


def _crowded(nodes: Ints, capacities: Ints) -> Ints:
    """The arcs of the `nodes` whose capacities add up to too much, sorted by node."""
    arcs = np.flatnonzero((np.bincount(nodes, capacities) > _LARGEST_SUM)[nodes])
    return arcs[np.argsort(nodes[arcs], kind="stable")]


def _columns(tails: ArrayLike, heads: ArrayLike, *amounts: ArrayLike) -> list[np.ndarray]:
    """Flat, equally long columns in the integer widths that OR-Tools expects."""
    widths = (np.int32, np.int32, *[np.int64] * len(amounts))
    columns = np.broadcast_arrays(tails, heads, *amounts)
    return [
        np.ascontiguousarray(column, dtype=width).ravel()
        for column, width in zip(columns, widths, strict=True)
    ]
