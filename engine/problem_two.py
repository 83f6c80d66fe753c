"""Problem 2 as the paper prints it, in PuLP: slow, readable, and a check on the flow solver.

It forms its subspaces by itself, so that it checks the merging in `engine.merging` as well.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import count

import numpy as np
import pulp

from engine.arrays import Floats
from engine.availability import EnquiryCells
from engine.caps import CAP_PARTS
from engine.cbc import solve_with_cbc
from engine.network import Claims, Supply

#: CBC reports eight significant digits, so its answers are exact only for moderate amounts.
_TOLERANCE = 1e-4


@dataclass
class _Subspace:
    """Pages that look the same to every claim, and to the ask, which comes last."""

    #: [claims + 1, parts] and [claims + 1]; see `PageLimits`.
    caps: Floats
    gates: Floats
    #: [parts]; the paper's P_j.
    sizes: Floats
    views: float = 0


def problem_two(supply: Supply, claims: Claims, ask: EnquiryCells) -> pulp.LpProblem:
    """Equations (11) to (14), with the caps of inequality (8) and the limits on a page.

    The paper leaves to the ask all that its dummy constraint takes of Q. Under a cap the ask can
    use only part of that, `sold`; with p_k = 1 the objective is the paper's (11) unchanged.
    """
    problem = pulp.LpProblem("availability", pulp.LpMinimize)
    short = [problem.add_variable(f"short_{i}", 0) for i in range(len(claims))]
    scheduled = [[shortage] for shortage in short]
    names = [*(f"x_{i}" for i in range(len(claims))), "sold"]
    in_the_way, numbers = [], count()
    for page, subspace in enumerate(_subspaces(supply, claims + ask.claiming(0))):
        on_page = defaultdict(list)
        for size, caps in zip(subspace.sizes.tolist(), subspace.caps.T.tolist(), strict=True):
            j = next(numbers)
            x = {
                i: problem.add_variable(f"{names[i]}_{j}", 0, cap * size)
                for i, cap in enumerate(caps)
                if cap
            }
            unsold = problem.add_variable(f"unsold_{j}", 0)
            problem += pulp.lpSum(x.values()) + unsold == size, f"subspace_{j}"
            for i, variable in x.items():
                on_page[i].append(variable)
            if x.pop(len(claims), None) is not None:
                in_the_way += [*x.values(), unsold]
        for i, variables in on_page.items():
            if i < len(claims):
                scheduled[i] += variables
            if gate := float(subspace.gates[i]):
                problem += pulp.lpSum(variables) <= gate * subspace.views, f"page_{i}_{page}"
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


def _subspaces(supply: Supply, claims: Claims) -> list[_Subspace]:
    pages, units, views, _ = supply.parts
    caps, gates = (n / CAP_PARTS for n in pages.limits_of_all(claims.segments, claims.terms))
    found: dict[bytes, _Subspace] = {}
    for kind in range(views.shape[1]):
        parts = np.flatnonzero(pages.kind == kind)
        for day in np.flatnonzero(views[:, kind]):
            running, sizes = claims.days[:, day], units[day, parts] / supply.scale
            empty = _Subspace(
                caps[:, parts] * running[:, None], gates[:, kind] * running, 0 * sizes
            )
            key = b"".join(a.tobytes() for a in (empty.caps, empty.gates, pages.part_types[parts]))
            subspace = found.setdefault(key, empty)
            subspace.sizes += sizes
            subspace.views += views[day, kind] / supply.scale
    return list(found.values())
