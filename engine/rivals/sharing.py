"""Settles the rivals' shares of the pages, for a book and for one more claim."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.claim_flow import ClaimFlow, maximum_flow
from engine.network import DatedNetwork
from engine.pages import PAGE_CAP
from engine.rivals.contests import Contests
from engine.rivals.program import EXACT_ARCS, PROMISED, best_flows

#: The program takes on about this many arcs. In a larger book, the other claims stay put.
PROGRAM_ARCS = 120_000
#: An inexact solution for a book that is sold already may take this much of what `PAGE_CAP` keeps
#: back, so that no sale falls short by the solver's error.
LEEWAY = 0.03
#: The shares of an inexact answer that are tried in turn.
_RETREATS = (1, 0.9, 0.5)
#: An inexact solver cannot weigh what is promised as heavily as an exact one.
_PROMISED_ROUGHLY = 6


@dataclass(frozen=True)
class Gain:
    """What one more claim can have, in units, and the claims that keep it from more."""

    units: int
    contenders: Bools


def settle(
    contests: Contests, demand: Ints, importance: Floats | None = None
) -> tuple[DatedNetwork, ClaimFlow]:
    """A network in which no flow puts rivals on one page, and its maximum flow.

    Pages go in proportion to need wherever that delivers as much as can be, so that the plan and
    the schedule keep their freedom.
    """
    fair = _in_proportion(contests, demand)
    flow = maximum_flow(fair, demand)
    if not flow.tight_claims[contests.claim].any():
        return fair, flow
    if importance is None and flow.total == maximum_flow(contests.network, demand).total:
        return fair, flow
    rank = 0 * demand if importance is None else importance.argsort().argsort()
    worth = 1 + 0.1 * rank / len(demand)
    network, _ = _reshared(contests, fair, flow, demand, worth, flow.tight_claims, LEEWAY)
    better = maximum_flow(network, demand)
    return (network, better) if better.total >= flow.total else (fair, flow)


def gain_of_last(contests: Contests, demand: Ints, delivered: int) -> Gain:
    """The most that the last claim can have, while the others keep the units `delivered`."""
    is_last, exact = np.arange(len(demand)) == len(demand) - 1, _is_exact(contests)
    fair = _in_proportion(contests, demand)
    flow = maximum_flow(fair, demand)
    worth = np.where(is_last, 1.0, PROMISED if exact else _PROMISED_ROUGHLY)
    focus = is_last if is_last[contests.claim].any() else is_last | flow.tight_claims
    network, received = _reshared(contests, fair, flow, demand, worth, focus, 0)
    flow = maximum_flow(network, demand)
    if exact:
        return Gain(int(received[-1] * (1 + 1e-12)), flow.tight_claims[:-1])
    # An inexact answer is offered only if the book, solved again with it, loses nothing.
    found = flow.total - maximum_flow(network, demand * ~is_last).total
    for units in (int(found * share) for share in _RETREATS):
        if settle(contests, np.where(is_last, units, demand))[1].total >= delivered + units:
            return Gain(units, flow.tight_claims[:-1])
    return Gain(0, flow.tight_claims[:-1])


def _is_exact(contests: Contests) -> bool:
    return len(contests.network.arc_node) <= EXACT_ARCS


def _needs(contests: Contests, demand: Ints) -> Floats:
    """[claims]; the part of its room that each would take, spread evenly."""
    return demand / np.maximum(contests.network.room(len(demand)), 1)


def _in_proportion(contests: Contests, demand: Ints) -> DatedNetwork:
    return contests.narrowed(contests.shared_out(_needs(contests, demand)))


def _reshared(
    contests: Contests,
    fair: DatedNetwork,
    flow: ClaimFlow,
    demand: Ints,
    worth: Floats,
    focus: Bools,
    leeway: float,
) -> tuple[DatedNetwork, Floats]:
    """`fair` with the pages shared out by the program, and what each claim gets in that."""
    assert fair.pages is not None
    reopened, moving = _working_set(contests, focus)
    wide, kept = reopened[fair.arc_claim], moving[fair.arc_claim]
    caps = np.where(wide, contests.layer.arc_cap, fair.pages.arc_cap)
    gates = np.where(wide, contests.layer.arc_gate, fair.pages.arc_gate)
    network = replace(fair, pages=replace(fair.pages, arc_cap=caps, arc_gate=gates))
    if (own := contests.within(network.of_arcs(kept), reopened)) is None:
        return fair, flow.received.astype(float)

    fixed, needs = ~moving[flow.claim], _needs(contests, demand)
    taken = sum_by(flow.node[fixed], flow.amount[fixed], len(network.supply))
    flows = best_flows(own, demand, worth, needs, taken)
    assured = flows[own.arcs]
    used = own.pages_used(assured)
    assured *= np.minimum(1, (PAGE_CAP + leeway) / np.maximum(used, 1e-9))[own.contest_of_arc]
    parts = own.shared_out(needs, (PAGE_CAP - used).clip(min=0))
    layer = own.narrowed(parts, assured, round_up=bool(leeway) or _is_exact(contests)).pages
    assert layer is not None
    caps[kept], gates[kept] = layer.arc_cap, layer.arc_gate
    return network, np.bincount(own.network.arc_claim, flows, len(demand)).astype(float)


def _working_set(contests: Contests, focus: Bools) -> tuple[Bools, Bools]:
    """The claims whose pages are shared out anew, which are whole categories, and all that move."""
    network, category = contests.network, contests.categories
    sizes = np.bincount(network.arc_claim, minlength=len(focus))
    touched = np.zeros(len(network.supply), dtype=bool)
    touched[network.arc_node[focus[network.arc_claim]]] = True
    meeting = np.bincount(network.arc_claim, touched[network.arc_node], len(focus))
    nearness = meeting / np.maximum(sizes, 1) + focus

    def nearest(among: Bools, budget: int) -> Bools:
        order = np.flatnonzero(among)[np.argsort(-nearness[among], kind="stable")]
        return np.isin(np.arange(len(focus)), order[np.cumsum(sizes[order]) <= budget])

    if sizes.sum() <= PROGRAM_ARCS:
        return category >= 0, sizes >= 0
    reopened = focus & False
    for own in np.unique(category[focus & (category >= 0)]):
        if not reopened.any() or sizes[reopened | (category == own)].sum() <= PROGRAM_ARCS:
            reopened |= category == own
    return reopened, reopened | nearest(~reopened, PROGRAM_ARCS - sizes[reopened].sum())
