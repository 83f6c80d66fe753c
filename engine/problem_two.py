"""Problem 2 as the paper prints it, in PuLP: slow, readable, and a check on the flow solver.

It forms its subspaces by itself, so that it checks the merging in `engine.network` as well.
"""

import math

import numpy as np
import pulp

from engine.availability import EnquiryCells
from engine.caps import CAP_PARTS
from engine.cbc import solve_with_cbc
from engine.network import Claims, Supply

#: CBC reports eight significant digits, so its answers are exact only for moderate amounts.
_TOLERANCE = 1e-4


def problem_two(supply: Supply, claims: Claims, ask: EnquiryCells) -> pulp.LpProblem:
    """Equations (11) to (14), with the caps of inequality (8).

    The paper leaves to the ask all that its dummy constraint takes of Q. Under a cap the ask can
    use only part of that, `sold`; with p_k = 1 the objective is the paper's (11) unchanged.
    """
    problem = pulp.LpProblem("availability", pulp.LpMinimize)
    short = [problem.add_variable(f"short_{i}", 0) for i in range(len(claims))]
    scheduled = [[shortage] for shortage in short]
    in_the_way = []
    for j, (size, cap, holders, asked) in enumerate(_subspaces(supply, claims, ask)):
        x = {i: problem.add_variable(f"x_{i}_{j}", 0, cap * size) for i in holders}
        for i, variable in x.items():
            scheduled[i].append(variable)
        unsold = problem.add_variable(f"unsold_{j}", 0)
        if asked:
            sold = problem.add_variable(f"sold_{j}", 0, cap * size)
            in_the_way += [*x.values(), unsold]
            problem += pulp.lpSum(x.values()) + unsold + sold == size, f"subspace_{j}"
        else:
            problem += pulp.lpSum(x.values()) + unsold == size, f"subspace_{j}"
    for i, demand in enumerate(claims.demand.tolist()):
        problem += pulp.lpSum(scheduled[i]) == demand, f"constraint_{i}"
    problem.setObjective(pulp.lpSum(in_the_way) + 2 * pulp.lpSum(short))
    return problem


def available_by_pulp(supply: Supply, claims: Claims, ask: EnquiryCells) -> int:
    problem = problem_two(supply, claims, ask)
    sold = [variable for variable in problem.variables() if variable.name.startswith("sold_")]
    if not sold:
        return 0
    solve_with_cbc(problem)
    return math.floor(math.fsum(variable.value() for variable in sold) + _TOLERANCE)


def _subspaces(
    supply: Supply, claims: Claims, ask: EnquiryCells
) -> list[tuple[float, float, list[int], bool]]:
    """For each subspace: P_j, p_k, the claims that contain it, and whether it is in Q."""
    units: dict[tuple[int, bytes, bool], int] = {}
    for day, row in enumerate(supply.units):
        holders = np.packbits(claims.segments.T & claims.days[:, day], axis=1)
        for segment in np.flatnonzero(row):
            asked = bool(ask.days[day] and ask.segments[segment])
            key = (int(supply.caps[segment]), holders[segment].tobytes(), asked)
            units[key] = units.get(key, 0) + int(row[segment])
    return [
        (size / supply.scale, cap / CAP_PARTS, _members(bits), asked)
        for (cap, bits, asked), size in units.items()
    ]


def _members(bits: bytes) -> list[int]:
    return [int(i) for i in np.flatnonzero(np.unpackbits(np.frombuffer(bits, dtype=np.uint8)))]
