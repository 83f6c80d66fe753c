"""Problem 1 as the solvers take it: a row for each part of a segment, with all its limits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.allocation.alike import alike
from engine.allocation.problem import AllocationProblem
from engine.arrays import Bools, Floats, Ints
from engine.availability import Book
from engine.caps import CAP_PARTS
from engine.merging import merge_parts
from engine.network import Claims, Supply
from engine.pages import PageLimits, Pages, PageTerms

#: A contract repeats when it is planned this much past a gate that it prefers; less is rounding.
_NOTICEABLE = 0.005


@dataclass(frozen=True)
class RowLimits:
    """The most that each contract may take."""

    ceilings: Floats  #: [r, m] probabilities
    gates: Floats  #: [pages, m] impressions over all the rows of a page; infinite where unlimited


@dataclass(frozen=True)
class Rows:
    """The r rows of a problem with m contracts."""

    market: AllocationProblem
    segment: Ints  #: [r] the segment, or one of the segments, that it stands for
    supply: Floats  #: [r]
    page: Ints  #: [r] the row of the gates that it lies behind, or -1
    types: Ints  #: [r] see `Pages.part_types`
    allowed: RowLimits
    #: Within these, no contract shows twice on a page.
    preferred: RowLimits
    values: Floats  #: [r, m]
    floors: Floats  #: [r, m]

    @classmethod
    def of(
        cls, market: AllocationProblem, values: Floats, floors: Floats, *, settled: bool = True
    ) -> Self:
        """With `settled`, the limits keep rivals apart. Without, that is left to the solver."""
        if (pages := market.pages) is None:
            each = np.arange(len(market.supply))
            limits = RowLimits(market.ceilings, np.zeros((0, len(market.quotas))))
            nowhere, types = np.full(len(each), -1), np.zeros_like(each)
            return cls(market, each, market.supply, nowhere, types, limits, limits, values, floors)
        once = [terms.preferred for terms in market.terms]
        allowed, preferred = (
            pages.limits_of_all(market.eligible.T, t) for t in (market.terms, once)
        )
        if settled and any(terms.category for terms in market.terms):
            allowed, preferred = _among_rivals(market, pages, once, allowed, preferred)
        return cls(
            market,
            pages.segment,
            pages.impressions[0],
            np.where(preferred.gates.max(axis=0, initial=0)[pages.kind] > 0, pages.kind, -1),
            pages.part_types,
            _spelled_out(pages, allowed),
            _spelled_out(pages, preferred),
            values[pages.segment],
            np.minimum(floors[pages.segment], preferred.caps.T / CAP_PARTS),
        )

    @property
    def usable(self) -> Floats:
        """[r] the share of the slots that contracts may take together."""
        usable = self.market.usable
        return np.ones(len(self.segment)) if usable is None else usable[self.segment]

    def pooled(self) -> tuple[Self, Ints]:
        """The problem with one row for those that look the same, and each row's place in it."""
        gated = np.zeros(len(self.allowed.gates) + 1, dtype=bool)
        gated[self.page] = self.page >= 0
        tables = [self.allowed.ceilings, self.values, self.floors, self.usable]
        labels, _ = alike(*tables, *([self.preferred.ceilings] if gated.any() else []))
        place, page = merge_parts(labels, self.page, gated, self.types)
        first = np.unique(place, return_index=True)[1]

        def pool(limits: RowLimits) -> RowLimits:
            gates = np.zeros((page.max() + 1, limits.gates.shape[1]))
            np.add.at(gates, page[gated], limits.gates[gated[:-1]])
            return RowLimits(limits.ceilings[first], gates)

        pooled = type(self)(
            self.market,
            self.segment[first],
            np.bincount(place, self.supply).astype(float),
            page[self.page[first]],
            self.types[first],
            pool(self.allowed),
            pool(self.preferred),
            self.values[first],
            self.floors[first],
        )
        return pooled, place

    def repeats(self, probabilities: Floats) -> float:
        """The impressions by which `probabilities` [r, m] pass the preferred limits, in all."""
        past_ceilings = self.supply[:, None] * (probabilities - self.preferred.ceilings)
        past_gates = self._through_gates(probabilities) - self.preferred.gates
        return float(past_ceilings.clip(min=0).sum() + past_gates.clip(min=0).sum())

    def repeating(self, probabilities: Floats) -> Bools:
        """[m] the contracts that `probabilities` take past what they can have once a page."""
        past = self._through_gates(probabilities) > self.preferred.gates * (1 + _NOTICEABLE)
        found: Bools = past.sum(axis=0) > 0
        return found & [not terms.never_repeats for terms in self.market.terms]

    def _through_gates(self, probabilities: Floats) -> Floats:
        through, paged = np.zeros(self.preferred.gates.shape), self.page >= 0
        np.add.at(through, self.page[paged], (self.supply[:, None] * probabilities)[paged])
        return through


def by_segment(market: AllocationProblem, probabilities: Floats) -> Floats:
    """[n, m] the mean of each segment's parts. ADSelect's queues move its draws between them."""
    if (pages := market.pages) is None:
        return probabilities
    shown = pages.by_segment(probabilities.T * pages.impressions, len(market.supply))
    return (shown / np.where(market.supply > 0, market.supply, 1)).T


def _among_rivals(
    market: AllocationProblem,
    pages: Pages,
    once: Sequence[PageTerms],
    allowed: PageLimits,
    preferred: PageLimits,
) -> tuple[PageLimits, PageLimits]:
    """Both limits, cut to each rival's share of the pages. If they can, all fit once a page."""
    supply, today = (
        Supply.of(market.supply[None], market.caps, pages),
        np.ones((len(once), 1), bool),
    )
    demand = np.ceil(np.minimum(market.required, market.supply.sum())).astype(np.int64)
    book = Book(supply, Claims(demand, market.eligible.T, today, once))
    if book.contests is None:
        return allowed, preferred
    rivals = np.unique(book.contests.claim)
    preferred = own = _limits_in(book, preferred, rivals)
    if book.flow.tight_claims[rivals].any() and tuple(once) != market.terms:
        own = _limits_in(Book(supply, replace(book.claims, terms=market.terms)), allowed, rivals)
    for limits, cut in zip(allowed, own, strict=True):
        limits[rivals] = cut[rivals]
    gates = np.where(allowed.gates > 0, np.minimum(allowed.gates, preferred.gates), preferred.gates)
    return allowed, PageLimits(np.minimum(allowed.caps, preferred.caps), gates)


def _limits_in(book: Book, limits: PageLimits, claims: Ints) -> PageLimits:
    """`limits`, with those of `claims` as the network of a one-day book has them."""
    network, kind = book.network, book.supply.parts.pages.kind
    assert network.pages is not None
    caps, gates = limits.caps.copy(), limits.gates.copy()
    for claim in claims:
        arcs = np.flatnonzero(network.arc_claim == claim)
        arc_of_node = np.full(len(network.supply), -1)
        arc_of_node[network.arc_node[arcs]] = arcs
        arc = arc_of_node[network.node_of_cell[0]]
        caps[claim] = network.pages.arc_cap[arc] * (arc >= 0)
        gates[claim, kind[arc >= 0]] = network.pages.arc_gate[arc[arc >= 0]]
    return PageLimits(caps, gates)


def _spelled_out(pages: Pages, limits: PageLimits) -> RowLimits:
    gates = np.where(limits.gates > 0, limits.gates / CAP_PARTS * pages.views, np.inf)
    return RowLimits(limits.caps.T / CAP_PARTS, gates.T)
