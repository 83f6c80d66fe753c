"""Problem 2 as the paper prints it, in PuLP: slow, readable, and a check on the flow solver.

It forms its subspaces by itself, so that it checks the merging in `engine.merging` as well.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import count

import numpy as np
import pulp

from engine.arrays import Floats, Ints
from engine.availability import EnquiryCells
from engine.caps import CAP_PARTS
from engine.cbc import solve_with_cbc
from engine.network import Claims, Supply
from engine.rivals.printed import keep_rivals_apart
from engine.rivals.program import PROMISED

#: CBC reports eight significant digits, so its answers are exact only for moderate amounts.
_TOLERANCE = 1e-4


@dataclass
class _Subspace:
    """Pages that look the same to every claim, and to the ask, which comes last."""

    #: [claims + 1, parts] and [claims + 1]; see `PageLimits`.
    caps: Floats
    gates: Floats
    #: [parts]
    slots: Ints
    confirmed: Floats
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
    everyone = claims + ask.claiming(0)
    for page, subspace in enumerate(_subspaces(supply, everyone)):
        on_page: dict[int, dict[int, pulp.LpVariable]] = defaultdict(dict)
        for part, caps in enumerate(subspace.caps.T.tolist()):
            size = float(subspace.sizes[part])
            j = next(numbers)
            x = {
                i: problem.add_variable(f"{names[i]}_{j}", 0, cap * size)
                for i, cap in enumerate(caps)
                if cap
            }
            unsold = problem.add_variable(f"unsold_{j}", 0)
            problem += pulp.lpSum(x.values()) + unsold == size, f"subspace_{j}"
            for i, variable in x.items():
                on_page[i][part] = variable
            if x.pop(len(claims), None) is not None:
                in_the_way += [*x.values(), unsold]
        for i, variables in on_page.items():
            if i < len(claims):
                scheduled[i] += variables.values()
            if gate := float(subspace.gates[i]):
                problem += (
                    pulp.lpSum(variables.values()) <= gate * subspace.views,
                    f"page_{i}_{page}",
                )
        slots, confirmed = subspace.slots.tolist(), subspace.confirmed.tolist()
        page_name, terms = str(page), everyone.terms
        keep_rivals_apart(problem, page_name, on_page, terms, slots, confirmed, subspace.views)
    for i, demand in enumerate(claims.demand.tolist()):
        problem += pulp.lpSum(scheduled[i]) == demand, f"constraint_{i}"
    # Among rivals, one impression given up can free a page with several slots.
    weight = PROMISED if any(own.category for own in everyone.terms) else 2
    problem.setObjective(pulp.lpSum(in_the_way) + weight * pulp.lpSum(short))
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
    phases, owners = claims.in_phases()
    caps, gates = (n / CAP_PARTS for n in pages.limits_of_all(phases.segments, phases.terms))
    found: dict[bytes, _Subspace] = {}
    for kind in range(views.shape[1]):
        parts = np.flatnonzero(pages.kind == kind)
        for day in np.flatnonzero(views[:, kind]):
            running = (owners == np.arange(len(claims))[:, None]) & phases.days[:, day]
            limits = running @ caps[:, parts], running @ gates[:, kind]
            key = b"".join(own.tobytes() for own in (*limits, pages.part_types[parts]))
            empty = _Subspace(
                *limits, pages.slots[parts], pages.confirmed[parts], np.zeros(len(parts))
            )
            subspace = found.setdefault(key, empty)
            subspace.sizes += units[day, parts] / supply.scale
            subspace.views += views[day, kind] / supply.scale
    return list(found.values())
