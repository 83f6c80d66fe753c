"""Settles the rivals' shares of the pages, for a book and for one more claim."""

from dataclasses import dataclass, replace
from functools import partial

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
#: If that is not enough, every share is widened by these parts of the pages, in turn.
_MARGINS = (0, 0.002, 0.01)
#: Its solution may pass the limits a little, so only this much of it is offered.
_TRUSTED = 0.997
#: An inexact answer that the book cannot carry is cut by what it lacks, and by these parts in turn.
_RETREATS = (0.005, 0.03, 0.15, 0.5, 1)
#: The steps of an inexact solver: for a first try at a book that is sold already, and otherwise.
_STEPS = (500, 1500)
#: A book that lacks more than this share after the first try is really short.
_SOLVER_ERROR = 0.02
#: An inexact solver cannot weigh what is promised as heavily as an exact one. The second
#: weight is for when it has traded some of that away.
_PROMISED_ROUGHLY = (6, 40)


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
    best, exact = (fair, flow), is_exact(contests)
    for steps in _STEPS[: 1 if exact else None]:
        shares = _reshared(contests, fair, flow, demand, worth, flow.tight_claims, steps)
        for margin in _MARGINS[: 1 if exact else None]:
            network = shares.network(PAGE_CAP + LEEWAY, margin)
            if (better := maximum_flow(network, demand)).total >= best[1].total:
                best = network, better
            if not better.tight_claims.any():
                return best
        if best[1].total < (1 - _SOLVER_ERROR) * demand.sum():
            break
    return best


def gain_of_last(contests: Contests, demand: Ints, delivered: int) -> Gain:
    """The most that the last claim can have, while the others keep the units `delivered`."""
    is_last, fair = np.arange(len(demand)) == len(demand) - 1, _in_proportion(contests, demand)
    flow = maximum_flow(fair, demand)
    focus = is_last if is_last[contests.claim].any() else is_last | flow.tight_claims
    reshared = partial(_reshared, contests, fair, flow, demand, focus=focus)
    if is_exact(contests):
        shares = reshared(np.where(is_last, 1.0, PROMISED))
        tight = maximum_flow(shares.network(PAGE_CAP), demand).tight_claims
        return Gain(int(shares.received[-1] * (1 + 1e-12)), tight[:-1])
    unhindered = maximum_flow(contests.network, demand)
    most = np.where(is_last, max(unhindered.total - delivered, 0), demand)
    if maximum_flow(_in_proportion(contests, most), most).total == delivered + most[-1]:
        return Gain(int(most[-1]), unhindered.tight_claims[:-1])
    for promised in _PROMISED_ROUGHLY:
        shares = reshared(np.where(is_last, 1.0, promised))
        network = shares.network(PAGE_CAP)
        if (traded := delivered - maximum_flow(network, demand * ~is_last).total) <= 0:
            break
    flow = maximum_flow(network, demand)
    units = min(
        flow.total - delivered - promised * max(traded, 0), int(_TRUSTED * shares.received[-1])
    )
    # An inexact answer is offered only if the book, solved again with it, loses nothing.
    for retreat in _RETREATS:
        if units <= 0:
            break
        carried = settle(contests, np.where(is_last, units, demand))[1].total
        if (lacking := delivered + units - carried) <= 0:
            return Gain(units, flow.tight_claims[:-1])
        units -= lacking + int(retreat * units)
    return Gain(0, flow.tight_claims[:-1])


def is_exact(contests: Contests) -> bool:
    """Whether the network is small enough for the exact program."""
    return len(contests.network.arc_node) <= EXACT_ARCS


def _needs(contests: Contests, demand: Ints) -> Floats:
    """[claims]; the part of its room that each would take, spread evenly."""
    return demand / np.maximum(contests.network.room(len(demand)), 1)


def _in_proportion(contests: Contests, demand: Ints) -> DatedNetwork:
    return contests.narrowed(contests.shared_out(_needs(contests, demand)))


@dataclass(frozen=True)
class _Shares:
    """A solution of the program, on a part of a network."""

    #: The whole network, with the shares that are settled anew at their widest.
    wide: DatedNetwork
    #: [arcs]; those in the program, and their contests.
    kept: Bools
    contests: Contests | None
    #: [contested arcs]; units.
    flows: Floats
    #: [claims]
    needs: Floats
    received: Floats

    def network(self, most: float, margin: float = 0) -> DatedNetwork:
        """The network with these shares, cut to `most` of the pages and widened by `margin`."""
        if (own := self.contests) is None:
            return self.wide
        used = own.pages_used(self.flows)
        assured = self.flows * np.minimum(1, most / np.maximum(used, 1e-9))[own.contest_of_arc]
        parts = own.shared_out(self.needs, (PAGE_CAP - used).clip(min=0) + margin)
        layer, whole = own.narrowed(parts, assured).pages, self.wide.pages
        assert layer is not None
        assert whole is not None
        caps, gates = whole.arc_cap.copy(), whole.arc_gate.copy()
        caps[self.kept], gates[self.kept] = layer.arc_cap, layer.arc_gate
        return replace(self.wide, pages=replace(whole, arc_cap=caps, arc_gate=gates))


def _reshared(
    contests: Contests,
    fair: DatedNetwork,
    flow: ClaimFlow,
    demand: Ints,
    worth: Floats,
    focus: Bools,
    steps: int = _STEPS[-1],
) -> _Shares:
    """The shares of the `focus` and its neighbours, settled by the program."""
    assert fair.pages is not None
    reopened, moving = _working_set(contests, focus)
    wide, kept, needs = reopened[fair.arc_claim], moving[fair.arc_claim], _needs(contests, demand)
    caps = np.where(wide, contests.layer.arc_cap, fair.pages.arc_cap)
    gates = np.where(wide, contests.layer.arc_gate, fair.pages.arc_gate)
    network = replace(fair, pages=replace(fair.pages, arc_cap=caps, arc_gate=gates))
    if (own := contests.within(network.of_arcs(kept), reopened)) is None:
        return _Shares(fair, kept, None, np.zeros(0), needs, flow.received.astype(float))

    fixed = ~moving[flow.claim]
    taken = sum_by(flow.node[fixed], flow.amount[fixed], len(network.supply))
    flows = best_flows(own, demand, worth, needs, taken, steps)
    received = np.bincount(own.network.arc_claim, flows, len(demand)).astype(float)
    return _Shares(network, kept, own, flows[own.arcs], needs, received)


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
