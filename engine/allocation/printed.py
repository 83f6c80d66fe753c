"""Problem 1 as the paper prints it, in PuLP, and with the limits on a page."""

from dataclasses import replace

import numpy as np
import pulp

from engine.allocation.rows import Rows
from engine.arrays import Floats
from engine.cbc import solve_with_cbc
from engine.pages import PAGE_CAP
from engine.rivals.printed import keep_rivals_apart
from engine.rivals.sharing import LEEWAY

#: CBC writes its solution with eight digits.
CBC_PRECISION = 1e-7

_Shares = dict[tuple[int, int], pulp.LpVariable]


def linear_program(rows: Rows, repeats: float = 0) -> tuple[pulp.LpProblem, _Shares]:
    """Objective (5) under conditions (2) to (4), (7) and (8), and its variables d_ij.

    As in the paper, k_i and h_j are shares of all the slots. The filler takes up condition (3).
    The contracts may pass the limits that they only prefer by `repeats` impressions in all.
    """
    market, total = rows.market, rows.supply.sum() or 1.0
    k, h = (rows.supply / total).tolist(), (market.quotas / total).tolist()
    worth, caps = (market.importance * rows.values).tolist(), rows.allowed.ceilings
    names = _row_names(rows)

    problem = pulp.LpProblem("problem_1", pulp.LpMaximize)
    d: _Shares = {
        (i, j): problem.add_variable(
            "d_{}_{j}{}".format(*names[i], j=j), float(rows.floors[i, j]), float(caps[i, j])
        )
        for i, j in np.argwhere(caps).tolist()
    }
    problem += pulp.LpAffineExpression((d[i, j], worth[i][j] * k[i]) for i, j in d)
    for j, column in enumerate(caps.T):
        shown = pulp.LpAffineExpression((d[i, j], k[i]) for i in np.flatnonzero(column).tolist())
        problem += shown == h[j], f"quota_{j}"
    for i, (row, usable) in enumerate(zip(caps, rows.usable.tolist(), strict=True)):
        name = "".join(names[i])
        paid = pulp.LpAffineExpression((d[i, j], 1) for j in np.flatnonzero(row).tolist())
        problem += paid + problem.add_variable(f"filler_{name}", 1 - usable) == 1, f"segment_{name}"
    _limit_pages(problem, rows, d, repeats)
    _limit_rivals(problem, rows, d, once=repeats <= CBC_PRECISION * total)
    return problem, d


def solve_with_pulp(rows: Rows, repeats: float = 0) -> Floats:
    """[r, m] display probabilities from CBC, for rows whose quotas and floors fit."""
    # CBC's tolerances are absolute, and click rate × share of traffic is a very small number.
    largest = np.abs(rows.values * rows.market.importance).max() or 1.0
    scaled = replace(rows, values=rows.values / largest * 1000 * len(rows.values))
    problem, shares = linear_program(scaled, repeats)
    solve_with_cbc(problem)
    probabilities = np.zeros(rows.values.shape)
    for pair, share in shares.items():
        probabilities[pair] = share.value() or 0.0
    return probabilities


def _limit_pages(problem: pulp.LpProblem, rows: Rows, d: _Shares, repeats: float) -> None:
    """Keep each contract within its gates, and count what passes its preferred limits."""
    total, allowed, preferred = rows.supply.sum() or 1.0, rows.allowed, rows.preferred
    k, past = (rows.supply / total).tolist(), []
    for page, j in np.argwhere(np.isfinite(preferred.gates)).tolist():
        parts = np.flatnonzero(rows.page == page).tolist()
        shown = pulp.LpAffineExpression((d[i, j], k[i]) for i in parts if (i, j) in d)
        if np.isfinite(allowed.gates[page, j]):
            problem += shown <= allowed.gates[page, j] / total, f"page_{page}_{j}"
        if preferred.gates[page, j] < allowed.gates[page, j]:
            past.append(problem.add_variable(f"repeats_{page}_{j}", 0))
            problem += shown - past[-1] <= preferred.gates[page, j] / total, f"once_{page}_{j}"
    for i, j in np.argwhere(preferred.ceilings < allowed.ceilings).tolist():
        past.append(problem.add_variable(f"crowding_{i}_{j}", 0))
        problem += k[i] * d[i, j] - past[-1] <= k[i] * preferred.ceilings[i, j], f"room_{i}_{j}"
    if past:
        problem += pulp.lpSum(past) <= repeats / total + CBC_PRECISION / 10, "repeats"


def _limit_rivals(problem: pulp.LpProblem, rows: Rows, d: _Shares, *, once: bool) -> None:
    """Keep rivals apart, with the leeway that the flow solvers had for the same quotas."""
    pages, total = rows.market.pages, rows.supply.sum() or 1.0
    terms = [replace(own, once_per_page=True) if once else own for own in rows.market.terms]
    rivals = [j for j, own in enumerate(terms) if own.category]
    for page in np.unique(rows.page[rows.page >= 0]).tolist() if pages and rivals else ():
        assert pages is not None
        parts = np.flatnonzero(rows.page == page).tolist()
        shown = {
            j: {n: d[i, j] * (rows.supply[i] / total) for n, i in enumerate(parts) if (i, j) in d}
            for j in rivals
        }
        traits = pages.slots[parts].tolist(), pages.confirmed[parts].tolist()
        views = float(pages.views[0, page] / total)
        keep_rivals_apart(problem, str(page), shown, terms, *traits, views, PAGE_CAP + LEEWAY)


def _row_names(rows: Rows) -> list[tuple[str, str]]:
    """Each row's segment and, if that has several rows, a suffix that tells them apart."""
    several = np.bincount(rows.segment)[rows.segment] > 1
    return [(str(rows.segment[i]), f"_{i}" if several[i] else "") for i in range(len(several))]
