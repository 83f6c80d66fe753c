"""OR-Tools' flow solvers behind two functions that return an optimum or raise."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.max_flow import SimpleMaxFlow
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from engine.arrays import Bools, Ints

SOURCE = 0
SINK = 1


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
    """The cheapest of the largest flows from `SOURCE` to `SINK`."""

    def __init__(self) -> None:
        super().__init__()
        self._solver = SimpleMinCostFlow()

    def add_arcs(
        self, tails: ArrayLike, heads: ArrayLike, capacities: ArrayLike, costs: ArrayLike = 0
    ) -> Ints:
        """Add arcs, broadcasting scalars, and return their numbers."""
        arcs: Ints = self._solver.add_arcs_with_capacity_and_unit_cost(
            *_columns(tails, heads, capacities, costs)
        )
        return arcs

    def solve(self, at_most: int) -> None:
        """Send as much as fits, up to `at_most`; then read the result with `on`."""
        self._solver.set_node_supply(SOURCE, at_most)
        self._solver.set_node_supply(SINK, -at_most)
        status = self._solver.solve_max_flow_with_min_cost()
        if status != self._solver.OPTIMAL:
            raise SolverError(f"The minimum cost flow solver ended with {status.name}.")

    def on(self, arcs: Ints) -> Ints:
        return np.asarray(self._solver.flows(arcs), dtype=np.int64)


def _columns(tails: ArrayLike, heads: ArrayLike, *amounts: ArrayLike) -> list[np.ndarray]:
    """Flat, equally long columns in the integer widths that OR-Tools expects."""
    widths = (np.int32, np.int32, *[np.int64] * len(amounts))
    columns = np.broadcast_arrays(tails, heads, *amounts)
    return [
        np.ascontiguousarray(column, dtype=width).ravel()
        for column, width in zip(columns, widths, strict=True)
    ]
