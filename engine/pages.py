"""The page layer: which placements share a page, and how much of a page one claim may take.

The paper's cap p_k keeps an ad from repeating within one placement. Real pages have several, so
each segment's supply is split into parts, one for each kind of page that it appears on. A claim
that may show only once a page gets a limit on each kind of page, besides those on its parts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
    #: Under a frequency cap, the share of the page views that it leaves, by `Pages.audience`.
    visits: tuple[float, ...] = ()
    #: Claims of one category share no page, unless they have the same advertiser.
    category: str = ""
    advertiser: int = 0
    #: The share of those pages that it may have. Booking never counts on more than `PAGE_CAP`.
    page_cap: float = PAGE_CAP

    @property
    def catching_up(self) -> Self:
        """The same with the pages that `PAGE_CAP` keeps back, unless rivals have to share them."""
        return replace(self, page_cap=1) if self.never_repeats and not self.category else self

    @property
    def preferred(self) -> Self:
        """The terms that the schedule keeps to unless a guarantee needs more."""
        return replace(self, once_per_page=True, page_cap=PAGE_CAP)

    @property
    def never_repeats(self) -> bool:
        return self.once_per_page or bool(self.visits)

    @property
    def is_page_bound(self) -> bool:
        """Whether what else a page shows can keep the claim off it, whatever it needs."""
        return self.never_repeats or bool(self.category)

    def is_rival_of(self, other: Self) -> bool:
        same_category = bool(self.category) and self.category == other.category
        return same_category and self.advertiser != other.advertiser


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
    #: [kinds]; the number of its `PageGroup`, and of its class of visitors. By default 0.
    group: Ints | None = None
    audience: Ints | None = None
    #: [kinds]; the terms of the sponsors who hold its other slots. By default there are none.
    sponsors: Sequence[frozenset[PageTerms]] = ()

    @classmethod
    def one_each(cls, impressions: Floats, caps: Floats) -> Self:
        """Pages on which no segment meets another, as in the paper."""
        each, ones = np.arange(len(caps)), np.ones(len(caps))
        return cls(impressions, ones == 0, each, each, ones.astype(np.int64), caps, ones)

    @classmethod
    def joined(cls, pieces: Sequence[Self]) -> Self:
        """The kinds of all `pieces`, one after another."""
        firsts = np.cumsum([0, *(len(piece.unplaced) for piece in pieces[:-1])])
        arrays = ("unplaced", "segment", "slots", "caps", "confirmed")
        return cls(
            views=np.hstack([piece.views for piece in pieces]),
            kind=np.concatenate([p.kind + first for p, first in zip(pieces, firsts, strict=True)]),
            **{name: np.concatenate([getattr(p, name) for p in pieces]) for name in arrays},
            group=np.concatenate([piece.groups for piece in pieces]),
            audience=np.concatenate([piece.audiences for piece in pieces]),
            sponsors=[own for p in pieces for own in p.sponsors or [frozenset()] * len(p.unplaced)],
        )

    def of_parts(self, kept: Bools) -> Self:
        """The pages without the other parts, and without the kinds that have none left."""
        kinds, kind = np.unique(self.kind[kept], return_inverse=True)
        return type(self)(
            self.views[:, kinds],
            self.unplaced[kinds],
            kind,
            self.segment[kept],
            self.slots[kept],
            self.caps[kept],
            self.confirmed[kept],
            self.groups[kinds],
            self.audiences[kinds],
            [self.sponsors[k] for k in kinds] if self.sponsors else (),
        )

    def of_kinds(self, kept: Bools) -> Self:
        return self.of_parts(kept[self.kind])

    def by_audience(self, shares: Floats) -> Self:
        """The same pages, split among classes of visitors.

        `shares` are those that the classes have of all pages, or [groups, classes] of each group's.
        """
        by_class = shares[self.groups].T if shares.ndim == 2 else shares
        return self.joined(
            [
                replace(
                    self, views=self.views * share, audience=np.full(len(self.unplaced), number)
                )
                for number, share in enumerate(by_class)
                if share.any()
            ]
        )

    @property
    def groups(self) -> Ints:
        return np.zeros(len(self.unplaced), dtype=np.int64) if self.group is None else self.group

    @property
    def audiences(self) -> Ints:
        return 0 * self.groups if self.audience is None else self.audience

    @cached_property
    def has_several_slots(self) -> Bools:
        """[kinds]"""
        return self.by_kind(self.slots) > 1

    @cached_property
    def impressions(self) -> Floats:
        """[days, parts]"""
        return self.views[:, self.kind] * (self.slots * self.confirmed)

    @cached_property
    def part_types(self) -> Ints:
        """[parts]; equal for parts that have the same slots, cap, share confirmed and visitors."""
        return self.part_types_for(np.ones(len(self.unplaced), dtype=bool))

    def part_types_for(self, capped: Bools) -> Ints:
        """`part_types`, where visitors matter only on the `capped` kinds."""
        visitors = (capped * (1 + self.audiences))[self.kind]
        types: Ints = self._slot_types * (2 + self.audiences.max(initial=0)) + visitors
        return types

    @cached_property
    def _slot_types(self) -> Ints:
        traits = self.slots, self.caps, self.confirmed, self.has_several_slots[self.kind]
        return equal_rows(np.column_stack(traits))[1]

    def by_segment(self, amounts: Floats, count: int) -> Floats:
        """[..., segments]; the sums of `amounts` [..., parts]."""
        sums = np.zeros((count, *amounts.shape[:-1]))
        np.add.at(sums, self.segment, amounts.T)
        return sums.T

    def by_kind(self, amounts: np.ndarray) -> np.ndarray:
        """[kinds, ...]; the sums of `amounts` [parts, ...]."""
        return np.add.reduceat(amounts, self._first_parts) if len(amounts) else amounts

    def limits(self, segments: Bools, terms: PageTerms) -> PageLimits:
        """The limits of a claim on `segments`. Whatever keeps them fits on its `page_cap`.

        An ad that is not confirmed has used up its page all the same. So the gate supposes that
        the least confirmed parts are filled first, and each of those is cut in proportion to its
        share confirmed, so that a hidden sidebar costs the other placements next to nothing.
        """
        budget = np.full(len(self.unplaced), float(terms.page_cap))
        if terms.visits:
            budget *= np.array(terms.visits)[self.audiences]
        eligible = segments[self.segment] & (self._open_to(terms) & (budget > 0))[self.kind]
        count = self.by_kind(eligible.astype(np.int64))
        meets_itself = (count > 1) & terms.never_repeats
        meets_rivals = (count > 0) & self.has_several_slots & bool(terms.category)
        budgeted = meets_itself | ((count > 0) & bool(terms.visits))
        if not (gated := budgeted | meets_rivals).any():
            return PageLimits(_shares(eligible * self.caps), _shares(gated * 0.0))
        if self.unplaced.any():
            at_risk = np.zeros(len(segments), dtype=bool)
            at_risk[self.segment[((meets_itself | meets_rivals) & ~self.unplaced)[self.kind]]] = 1
            eligible &= ~(self.unplaced[self.kind] & at_risk[self.segment])

        best = np.maximum.reduceat(self.confirmed * eligible, self._first_parts)[self.kind]
        strength = np.where(budgeted[self.kind], self.confirmed / np.maximum(best, 1e-9), 1)
        allowed = np.where(gated[self.kind], budget[self.kind] * strength / self.slots, 1)
        caps = _shares(eligible * np.minimum(allowed, self.caps))
        filled = pages = caps / CAP_PARTS * self.slots
        if budgeted.any():
            earlier = np.cumsum(pages) - pages
            left = budget[self.kind] - (earlier - earlier[self._first_parts][self.kind])
            filled = np.where(budgeted[self.kind], left.clip(0, pages), pages)
        return PageLimits(caps, gated * _shares(self.by_kind(filled * self.confirmed)).clip(min=1))

    def limits_of_all(self, segments: Bools, terms: Sequence[PageTerms]) -> PageLimits:
        """The `limits` of several claims, given as `segments` [claims, segments]."""
        caps = np.empty((len(terms), len(self.kind)), dtype=np.int16)
        gates = np.empty((len(terms), len(self.unplaced)), dtype=np.int16)
        for claim, own in enumerate(terms):
            caps[claim], gates[claim] = self.limits(segments[claim], own)
        return PageLimits(caps, gates)

    def most_for(
        self, segments: Bools, terms: PageTerms, days: Bools | slice = slice(None)
    ) -> Floats:
        """[days]; a bound on the impressions of a claim on `segments`, from its gates."""
        caps, gates = self.limits(segments, terms)
        if not gates.any():
            return self._more_than_all[days]
        a_page = self.by_kind(caps * (self.slots * self.confirmed))
        most: Floats = self.views[days] @ np.where(gates > 0, np.minimum(a_page, gates), a_page)
        return most / CAP_PARTS

    @cached_property
    def _more_than_all(self) -> Floats:
        """[days]"""
        twice: Floats = 2 * (self.views @ self.by_kind(self.slots))
        return twice

    def _open_to(self, terms: PageTerms) -> Bools:
        """[kinds]; those that no rival sponsors."""
        if not (terms.category and self.sponsors):
            return np.ones(len(self.unplaced), dtype=bool)
        is_open = {own: not any(map(terms.is_rival_of, own)) for own in set(self.sponsors)}
        return np.array([is_open[own] for own in self.sponsors])

    @cached_property
    def _first_parts(self) -> Ints:
        return np.flatnonzero(np.diff(self.kind, prepend=-1))


def _shares(fractions: np.ndarray) -> Shares:
    return (fractions * CAP_PARTS + 1e-6).astype(np.int16)
