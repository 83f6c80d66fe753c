"""Shares pages out in proportion to need, and then anew by the program on a part of the book."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by
from engine.claim_flow import ClaimFlow, maximum_flow
from engine.network import DatedNetwork
from engine.pages import PAGE_CAP
from engine.rivals.contests import Contests
from engine.rivals.program import best_flows

#: The program takes on about this many arcs. In a larger book, the other claims stay put.
PROGRAM_ARCS = 120_000
#: Rivals by themselves make an easy program, which is solved exactly up to this many arcs.
RIVALS_ARCS = 30_000


@dataclass(frozen=True)
class Shares:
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
        layer, whole = own.narrowed(parts, assured).layer, self.wide.layer
        caps, gates = whole.arc_cap.copy(), whole.arc_gate.copy()
        caps[self.kept], gates[self.kept] = layer.arc_cap, layer.arc_gate
        return replace(self.wide, pages=replace(whole, arc_cap=caps, arc_gate=gates))


@dataclass(frozen=True)
class Resharing:
    """Claims with a `demand` in units. `worth` and `focus` are by claim, and `steps` are PDLP's."""

    contests: Contests
    demand: Ints

    @cached_property
    def fair(self) -> DatedNetwork:
        """The network with the pages in proportion to need."""
        return self.contests.narrowed(self.contests.shared_out(self._needs))

    @cached_property
    def fair_flow(self) -> ClaimFlow:
        return maximum_flow(self.fair, self.demand)

    def among_rivals(self, worth: Floats, focus: Bools) -> Shares | None:
        """The shares of the categories in `focus`, as if no other claim were there.

        That program is a bound on the whole, and is solved exactly. `None` if it is too large.
        """
        categories = self.contests.categories
        rivals = np.isin(categories, categories[focus & (categories >= 0)])
        if not 0 < rivals[self.fair.arc_claim].sum() <= RIVALS_ARCS:
            return None
        shares = self._solve(worth, rivals, rivals, 0 * self.fair.supply, None)
        return shares if shares.contests else None

    def with_neighbours(self, worth: Floats, focus: Bools, steps: int) -> Shares:
        """The shares of the `focus`, while as many other claims as the program can take move."""
        (reopened, moving), flow = _working_set(self.contests, focus), self.fair_flow
        fixed = ~moving[flow.claim]
        taken = sum_by(flow.node[fixed], flow.amount[fixed], len(self.fair.supply))
        return self._solve(worth, reopened, moving, taken, steps)

    @cached_property
    def _needs(self) -> Floats:
        """[claims]; the part of its room that each would take, spread evenly."""
        return self.demand / np.maximum(self.contests.network.room(len(self.demand)), 1)

    def _solve(
        self, worth: Floats, reopened: Bools, moving: Bools, taken: Ints, steps: int | None
    ) -> Shares:
        contests, fair, needs = self.contests, self.fair, self._needs
        wide, kept = reopened[fair.arc_claim], moving[fair.arc_claim]
        caps = np.where(wide, contests.layer.arc_cap, fair.layer.arc_cap)
        gates = np.where(wide, contests.layer.arc_gate, fair.layer.arc_gate)
        network = replace(fair, pages=replace(fair.layer, arc_cap=caps, arc_gate=gates))
        if (own := contests.within(network.of_arcs(kept), reopened)) is None:
            return Shares(
                fair, kept, None, np.zeros(0), needs, self.fair_flow.received.astype(float)
            )
        flows = best_flows(own, self.demand, worth, needs, taken, steps)
        received = np.bincount(own.network.arc_claim, flows, len(self.demand)).astype(float)
        return Shares(network, kept, own, flows[own.arcs], needs, received)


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
