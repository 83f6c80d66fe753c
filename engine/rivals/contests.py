"""Finds where rivals meet in a network, and narrows their arcs to a share of those pages."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.caps import CAP_PARTS
from engine.network import Claims, DatedNetwork, PageLayer
from engine.pages import PAGE_CAP, Pages


@dataclass(frozen=True)
class Contests:
    """A contest is one category on a page node with several slots, where it has several claims.

    A seat is one advertiser in a contest, and an entry one of that advertiser's claims.
    """

    network: DatedNetwork
    layer: PageLayer
    pages: Pages
    claims: Claims
    #: [claims]; the number of each one's category, or -1.
    categories: Ints
    #: [contested arcs]; their places in the network, their entries, and their nodes' parts.
    arcs: Ints
    entry: Ints
    slots: Ints
    confirmed: Floats
    #: [entries]
    claim: Ints
    seat: Ints
    once_per_page: Bools
    #: [seats]
    contest: Ints
    #: [contests]; page views, in units.
    views: Ints

    @classmethod
    def find(cls, network: DatedNetwork, pages: Pages, claims: Claims) -> Self | None:
        """`None` if no rivals meet."""
        names, category = np.unique([own.category for own in claims.terms], return_inverse=True)
        if (layer := network.pages) is None or not any(names):
            return None
        part = np.zeros(len(network.supply), dtype=np.int64)
        part[network.node_of_cell] = np.arange(network.node_of_cell.shape[1])
        gates = network.gates
        claim, node = network.arc_claim[gates.first_arc], network.arc_node[gates.first_arc]
        page = layer.page_of_node[node].astype(np.int64)
        shared = (names != "")[category[claim]] & pages.has_several_slots[pages.kind[part[node]]]
        key = np.where(shared, page * len(names) + category[claim], -1)
        _, group, sizes = np.unique(key, return_inverse=True, return_counts=True)
        if not (contested := shared & (sizes[group] > 1)).any():
            return None

        claim, page, passing = claim[contested], page[contested], contested[gates.gate_of_arc]
        _, first, contest = np.unique(key[contested], return_index=True, return_inverse=True)
        owner = np.unique([own.advertiser for own in claims.terms], return_inverse=True)[1]
        seats, seat = np.unique(contest * len(claims) + owner[claim], return_inverse=True)
        own_part = part[network.arc_node[gates.arcs[passing]]]
        return cls(
            network,
            layer,
            pages,
            claims,
            categories=np.where((names != "")[category], category, -1),
            arcs=gates.arcs[passing],
            entry=(np.cumsum(contested) - 1)[gates.gate_of_arc[passing]],
            slots=pages.slots[own_part],
            confirmed=pages.confirmed[own_part],
            claim=claim.astype(np.int64),
            seat=seat,
            once_per_page=np.array([own.never_repeats for own in claims.terms])[claim],
            contest=seats // len(claims),
            views=layer.views[page[first]],
        )

    def within(self, network: DatedNetwork, claims: Bools) -> Self | None:
        """The contests of some of the claims, in a part of the network."""
        terms = [
            own if kept else replace(own, category="")
            for own, kept in zip(self.claims.terms, claims, strict=True)
        ]
        return self.find(network, self.pages, replace(self.claims, terms=terms))

    @property
    def contest_of_arc(self) -> Ints:
        return self.contest[self.seat[self.entry]]

    @cached_property
    def page_needs(self) -> list[tuple[Ints, Ints, Floats]]:
        """The two ways in which the contested arcs need an advertiser's pages.

        Each is the arcs' groups, the groups' seats, and the pages that a unit on each arc takes. A
        claim has one slot of a node on each page or, if it never repeats, one of the whole page. An
        advertiser's claims together have all the slots of a node.
        """
        node = self.network.arc_node[self.arcs].astype(np.int64)
        seat, once = self.seat[self.entry], self.once_per_page[self.entry]
        a_slot = self.views[self.contest_of_arc] / self.network.supply[node]
        by_claim = np.where(once, -1 - self.entry, np.arange(len(node)))
        needs = []
        for key, pages in (
            (by_claim, np.where(once, 1 / self.confirmed, a_slot * self.slots)),
            (seat * (node.max() + 1) + node, a_slot),
        ):
            _, first, group = np.unique(key, return_index=True, return_inverse=True)
            needs.append((group, seat[first], pages))
        return needs

    def pages_used(self, flows: Floats) -> Floats:
        """[contests]; the share of the pages that `flows` on the contested arcs need."""
        used = np.zeros(len(self.contest))
        for group, seat, pages_a_unit in self.page_needs:
            np.maximum.at(used, seat, np.bincount(group, flows * pages_a_unit))
        return np.bincount(self.contest, used) / np.maximum(self.views, 1)

    def shared_out(self, weights: Floats, free: Floats | float = PAGE_CAP) -> Floats:
        """[entries]; the part of its room that each gets, if `free` pages go by claims' weights."""
        contest, weight = self.contest[self.seat], weights[self.claim]
        wanted = np.bincount(contest, weight * self._pages_at_most)
        parts: Floats = weight * (free / np.maximum(wanted, 1e-300))[contest]
        return parts.clip(max=1)

    def narrowed(self, parts: Floats, assured: Floats | None = None) -> DatedNetwork:
        """The network in which each entry has `parts` of its room, on top of `assured` [arcs].

        What is assured is rounded up, which takes a little of the pages that `PAGE_CAP` keeps back.
        """
        caps, gates = self.layer.arc_cap.copy(), self.layer.arc_gate.copy()
        more_caps, more_gates = (limits[self.arcs] * parts[self.entry] for limits in (caps, gates))
        if assured is not None:
            in_all, views = np.bincount(self.entry, assured), self.views[self.contest[self.seat]]
            supply = self.network.supply[self.network.arc_node[self.arcs]]
            more_caps += assured / supply * CAP_PARTS + (assured > 0)
            more_gates += (in_all / np.maximum(views, 1) * CAP_PARTS + 1)[self.entry]
        caps[self.arcs] = np.minimum(more_caps, caps[self.arcs])
        # A gate of 0 would be no gate.
        gates[self.arcs] = np.clip(more_gates, 1, gates[self.arcs])
        return replace(self.network, pages=replace(self.layer, arc_cap=caps, arc_gate=gates))

    @cached_property
    def _pages_at_most(self) -> Floats:
        """[entries]; the share of the pages that each would be on if it filled its room."""
        first = np.flatnonzero(np.diff(self.entry, prepend=-1))
        gates = self.layer.arc_gate[self.arcs[first]] / CAP_PARTS
        through_gate = np.minimum(gates / np.minimum.reduceat(self.confirmed, first), PAGE_CAP)
        pages: Floats = np.where(self.once_per_page, through_gate, PAGE_CAP)
        return pages
