"""The page layer: which placements share a page, and how much of a page one claim may take.

The paper's cap p_k keeps an ad from repeating within one placement. Real pages have several, so
each segment's supply is split into parts, one for each kind of page that it appears on. A claim
that may show only once a page gets a limit on each kind of page, besides those on its parts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Bools, Floats, Ints, equal_rows
from engine.caps import CAP_PARTS

#: Shares in `CAP_PARTS`, of which a large book has many.
Shares = NDArray[np.int16]

#: ρ, the largest share of its pages that a claim is promised when it may show only once on each.
#: It plays the part of p_k: at 1, ADSelect's queues would grow without end.
PAGE_CAP = 0.9


@dataclass(frozen=True)
class PageTerms:
    """What a claim demands of the pages that it shows on."""

    once_per_page: bool = False


#: The terms of a claim that has none.
PLAIN = PageTerms()
ONCE_PER_PAGE = PageTerms(once_per_page=True)


class PageLimits(NamedTuple):
    """The most that one claim may take, or each of several in a row of their own."""

    #: [parts]; of the part's supply. 0 where the claim may not run.
    caps: Shares
    #: [kinds]; impressions for each page view, over all parts. 0 where there is no such limit.
    gates: Shares


@dataclass(frozen=True)
class Pages:
    """Kinds of page, and their parts. Every page of a kind has all the parts of that kind.

    Parts are sorted by kind, and within it by `confirmed`.
    """

    #: [days, kinds]; page views.
    views: Floats
    #: [kinds]; page views of one placement whose neighbours are not known.
    unplaced: Bools
    #: [parts]
    kind: Ints
    segment: Ints
    #: [parts]; the slots that a page asks for, and their cap p_k.
    slots: Ints
    caps: Floats
    #: [parts]; the share of ads that end as impressions.
    confirmed: Floats

    @classmethod
    def one_each(cls, impressions: Floats, caps: Floats) -> Self:
        """Pages on which no segment meets another, as in the paper."""
        each, ones = np.arange(len(caps)), np.ones(len(caps))
        return cls(impressions, ones == 0, each, each, ones.astype(np.int64), caps, ones)

    @cached_property
    def impressions(self) -> Floats:
        """[days, parts]"""
        return self.views[:, self.kind] * (self.slots * self.confirmed)

    @cached_property
    def part_types(self) -> Ints:
        """[parts]; equal for parts that take the same share of a page's supply, under one cap."""
        return equal_rows(np.column_stack([self.slots, self.caps, self.confirmed]))[1]

    def by_segment(self, amounts: Floats, count: int) -> Floats:
        """[..., segments]; the sums of `amounts` [..., parts]."""
        sums = np.zeros((count, *amounts.shape[:-1]))
        np.add.at(sums, self.segment, amounts.T)
        return sums.T

    def by_kind(self, amounts: np.ndarray) -> np.ndarray:
        """[kinds, ...]; the sums of `amounts` [parts, ...]."""
        return np.add.reduceat(amounts, self._first_parts) if len(amounts) else amounts

    def limits(self, segments: Bools, terms: PageTerms) -> PageLimits:
        """The limits of a claim on `segments`. Whatever keeps them fits on `PAGE_CAP` of the pages.

        An ad that is not confirmed has used up its page all the same. So the gate supposes that
        the least confirmed parts are filled first, and each of those is cut in proportion to its
        share confirmed, so that a hidden sidebar costs the other placements next to nothing.
        """
        eligible = segments[self.segment]
        gated = (self.by_kind(eligible.astype(np.int64)) > 1) & terms.once_per_page
        if not gated.any():
            return PageLimits(_shares(eligible * self.caps), _shares(gated * 0.0))
        meets_itself = np.isin(self.segment, self.segment[gated[self.kind]], kind="table")
        eligible &= ~(self.unplaced[self.kind] & meets_itself)

        best = np.maximum.reduceat(self.confirmed * eligible, self._first_parts)[self.kind]
        allowed = PAGE_CAP * self.confirmed / np.maximum(best, 1e-9) / self.slots
        caps = _shares(
            eligible * np.where(gated[self.kind], allowed.clip(max=self.caps), self.caps)
        )
        pages = caps / CAP_PARTS * self.slots
        earlier = np.cumsum(pages) - pages
        filled = np.clip(PAGE_CAP - (earlier - earlier[self._first_parts][self.kind]), 0, pages)
        return PageLimits(caps, gated * _shares(self.by_kind(filled * self.confirmed)).clip(min=1))

    def limits_of_all(self, segments: Bools, terms: Sequence[PageTerms]) -> PageLimits:
        """The `limits` of several claims, given as `segments` [claims, segments]."""
        caps = np.empty((len(terms), len(self.kind)), dtype=np.int16)
        gates = np.empty((len(terms), len(self.unplaced)), dtype=np.int16)
        for claim, own in enumerate(terms):
            caps[claim], gates[claim] = self.limits(segments[claim], own)
        return PageLimits(caps, gates)

    def most_without_repeats(self, segments: Bools) -> Floats:
        """[days]; a bound on the impressions of a claim on `segments` that shows once a page."""
        caps, gates = self.limits(segments, ONCE_PER_PAGE)
        if not gates.any():
            more_than_all: Floats = 2 * self.views @ self.by_kind(self.slots)
            return more_than_all
        a_page = self.by_kind(caps * (self.slots * self.confirmed))
        most: Floats = self.views @ np.where(gates > 0, np.minimum(a_page, gates), a_page)
        return most / CAP_PARTS

    @cached_property
    def _first_parts(self) -> Ints:
        return np.flatnonzero(np.diff(self.kind, prepend=-1))


def _shares(fractions: np.ndarray) -> Shares:
    return (fractions * CAP_PARTS + 1e-6).astype(np.int16)
