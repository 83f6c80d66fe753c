"""The rivals' shares and the flow together, as one linear program.

A small one is solved exactly, by HiGHS. The simplex method is too slow for the rest, which get a
limited run of PDLP: that is enough to choose the shares, and a maximum flow does the rest.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from ortools.pdlp.python import pdlp
from ortools.pdlp.solvers_pb2 import PrimalDualHybridGradientParams
from scipy.optimize import linprog
from scipy.sparse import csc_matrix

from engine.arrays import Floats, Ints
from engine.flow import SolverError
from engine.pages import PAGE_CAP
from engine.rivals.contests import Contests

#: A network of up to this many arcs is solved exactly.
EXACT_ARCS = 5_000
#: In an exact solution, what is promised counts this many times as much as what is asked for.
PROMISED = 1000

#: A page past an advertiser's fair share costs this much of an impression, which breaks ties.
_UNFAIRNESS = 1e-4


def best_flows(
    contests: Contests, demand: Ints, worth: Floats, needs: Floats, taken: Ints, steps: int | None
) -> Floats:
    """[arcs]; the units with the most `worth` [claims], with `taken` gone from the nodes.

    Among equals, the pages go in proportion to `needs` [claims]. A large program is
    stopped after so many `steps`, if they are given.
    """
    network, seats = contests.network, len(contests.contest)
    count, gates = len(network.arc_node), network.gates
    nodes, node = np.unique(network.arc_node, return_inverse=True)
    rows = _Rows(count, seats)
    rows.add(demand, network.arc_claim, np.arange(count))
    rows.add((network.supply - taken)[nodes], node, np.arange(count))
    rows.add(gates.limit, gates.gate_of_arc, gates.arcs)
    for group, seat, pages_a_unit in contests.page_needs:
        first = rows.add(0 * seat, group, contests.arcs, pages_a_unit)
        rows.add_pages(first + np.arange(len(seat)), seat, -1)
    rows.add_pages(rows.add(PAGE_CAP * contests.views) + contests.contest, np.arange(seats), 1)

    by_seat = np.bincount(contests.seat, needs[contests.claim]) + 1e-12
    fair = PAGE_CAP * by_seat / np.bincount(contests.contest, by_seat)[contests.contest]
    views, unit = contests.views[contests.contest], network.supply[nodes].mean()
    upper = np.concatenate([network.arc_limits, fair * views, views]) / unit
    costs = np.concatenate(
        [-worth[network.arc_claim], np.zeros(seats), np.full(seats, _UNFAIRNESS)]
    )
    solve = _exactly if steps is None or count <= EXACT_ARCS else partial(_roughly, steps)
    flows: Floats = solve(costs, *rows.matrix(unit), upper)[:count].clip(min=0) * unit
    return flows


def _exactly(costs: Floats, matrix: csc_matrix, bounds: Floats, upper: Floats) -> Floats:
    result = linprog(costs, matrix, bounds, bounds=np.column_stack([0 * upper, upper]))
    if result.status:
        raise SolverError(f"The rivals' shares could not be worked out: {result.message}")
    return np.asarray(result.x)


def _roughly(
    steps: int, costs: Floats, matrix: csc_matrix, bounds: Floats, upper: Floats
) -> Floats:
    program = pdlp.QuadraticProgram()
    program.objective_vector, program.constraint_matrix = costs, matrix
    program.constraint_lower_bounds = np.full(len(bounds), -np.inf)
    program.constraint_upper_bounds = bounds
    program.variable_lower_bounds, program.variable_upper_bounds = 0 * upper, upper
    parameters = PrimalDualHybridGradientParams()
    parameters.termination_criteria.iteration_limit = steps
    solution = np.asarray(pdlp.primal_dual_hybrid_gradient(program, parameters).primal_solution)
    if len(solution) != len(upper) or not np.isfinite(solution).all():
        raise SolverError("The rivals' shares could not be worked out.")
    return solution


class _Rows:
    """Inequalities over the arcs, and over each seat's pages within and past its fair share."""

    def __init__(self, arcs: int, seats: int) -> None:
        self._arcs, self._seats = arcs, seats
        self._bounds: list[Floats] = []
        self._entries: list[tuple[np.ndarray, ...]] = []

    def add(
        self, bounds: np.ndarray, row: ArrayLike = (), arc: ArrayLike = (), factor: ArrayLike = 1
    ) -> int:
        """Add a row for each of `bounds`, and return the number of the first."""
        first = sum(map(len, self._bounds))
        self._bounds.append(bounds.astype(float))
        self._entries.append(np.broadcast_arrays(np.add(row, first), arc, factor))
        return first

    def add_pages(self, row: Ints, seat: Ints, factor: float) -> None:
        for first in self._arcs, self._arcs + self._seats:
            self._entries.append(np.broadcast_arrays(row, first + seat, factor))

    def matrix(self, unit: float) -> tuple[csc_matrix, Floats]:
        row, column, factor = map(np.concatenate, zip(*self._entries, strict=True))
        bounds = np.concatenate(self._bounds) / unit
        shape = len(bounds), self._arcs + 2 * self._seats
        return csc_matrix((factor, (row.astype(int), column.astype(int))), shape), bounds
