"""Problem 1 as the paper prints it, in PuLP."""

import numpy as np
import pulp

from engine.allocation.problem import AllocationProblem
from engine.arrays import Floats
from engine.cbc import solve_with_cbc

#: CBC writes its solution with eight digits.
CBC_PRECISION = 1e-7

_Shares = dict[tuple[int, int], pulp.LpVariable]


def formulate(
    market: AllocationProblem, values: Floats, floors: Floats
) -> tuple[pulp.LpProblem, _Shares]:
    """Objective (5) under conditions (2) to (4), (7) and (8), and its variables d_ij.

    As in the paper, k_i and h_j are shares of all the slots. The filler takes up condition (3).
    """
    total = market.supply.sum() or 1.0
    k, h = (market.supply / total).tolist(), (market.quotas / total).tolist()
    worth = (market.importance * values).tolist()
    problem = pulp.LpProblem("problem_1", pulp.LpMaximize)
    d: _Shares = {
        (i, j): problem.add_variable(f"d_{i}_{j}", float(floors[i, j]), float(market.caps[i]))
        for i, j in np.argwhere(market.eligible).tolist()
    }
    problem += pulp.LpAffineExpression((d[i, j], worth[i][j] * k[i]) for i, j in d)
    for j, column in enumerate(market.eligible.T):
        shown = pulp.LpAffineExpression((d[i, j], k[i]) for i in np.flatnonzero(column).tolist())
        problem += shown == h[j], f"quota_{j}"
    for i, row in enumerate(market.eligible):
        paid = pulp.LpAffineExpression((d[i, j], 1) for j in np.flatnonzero(row).tolist())
        problem += paid + problem.add_variable(f"filler_{i}", 0) == 1, f"segment_{i}"
    return problem, d


def solve_printed(market: AllocationProblem, values: Floats, floors: Floats) -> Floats:
    """Display probabilities from CBC, for a market whose quotas and floors fit."""
    # CBC's tolerances are absolute, and click rate × share of traffic is a very small number.
    largest = np.abs(values * market.importance).max() or 1.0
    problem, shares = formulate(market, values / largest * 1000 * len(values), floors)
    solve_with_cbc(problem)
    probabilities = np.zeros(market.eligible.shape)
    for pair, share in shares.items():
        probabilities[pair] = share.value() or 0.0
    return probabilities
