"""Problem 1 as the solvers take it: a row for each part of a segment, with all its limits."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.allocation.alike import alike
from engine.allocation.problem import AllocationProblem
from engine.arrays import Bools, Floats, Ints
from engine.caps import CAP_PARTS
from engine.merging import merge_parts
from engine.pages import PAGE_CAP, PageLimits, Pages

#: A contract repeats when it is planned this much past `PAGE_CAP`; less is rounding.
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
    def of(cls, market: AllocationProblem, values: Floats, floors: Floats) -> Self:
        if (pages := market.pages) is None:
            each = np.arange(len(market.supply))
            limits = RowLimits(market.ceilings, np.zeros((0, len(market.quotas))))
            return cls(
                market, each, market.supply, each * 0 - 1, each * 0, limits, limits, values, floors
            )
        once = [replace(terms, once_per_page=True) for terms in market.terms]
        allowed, preferred = (
            pages.limits_of_all(market.eligible.T, t) for t in (market.terms, once)
        )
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
        shown, paged = self.supply[:, None] * probabilities, self.page >= 0
        on_pages = np.zeros(self.preferred.gates.shape)
        np.add.at(on_pages, self.page[paged], shown[paged])
        past_ceilings = shown - self.supply[:, None] * self.preferred.ceilings
        past_gates = on_pages - self.preferred.gates
        return float(past_ceilings.clip(min=0).sum() + past_gates.clip(min=0).sum())


def by_segment(market: AllocationProblem, probabilities: Floats) -> Floats:
    """[n, m] the mean of each segment's parts. ADSelect's queues move its draws between them."""
    if (pages := market.pages) is None:
        return probabilities
    shown = pages.by_segment(probabilities.T * pages.impressions, len(market.supply))
    return (shown / np.where(market.supply > 0, market.supply, 1)).T


def repeating(market: AllocationProblem, probabilities: Floats) -> Bools:
    """[m] the contracts that `probabilities` [parts, m] show more often than once a page allows."""
    if (pages := market.pages) is None:
        return np.zeros(len(market.quotas), dtype=bool)
    a_page = pages.by_kind(probabilities * pages.slots[:, None])
    several = pages.by_kind((probabilities > 0).astype(np.int64)) > 1
    found: Bools = (several * a_page).max(axis=0, initial=0) > PAGE_CAP + _NOTICEABLE
    return found


def _spelled_out(pages: Pages, limits: PageLimits) -> RowLimits:
    gates = np.where(limits.gates > 0, limits.gates / CAP_PARTS * pages.views, np.inf)
    return RowLimits(limits.caps.T / CAP_PARTS, gates.T)
