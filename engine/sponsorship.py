"""Sponsorships: shares of the page views, which come off the top of the supply.

The pages with the same attribute values are thought of as one line, cut into lots. Each lot belongs
to sponsors who can be on a page together. Booking takes the lots out of the supply, and serving
walks along the same line.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, equal_rows
from engine.caps import caps_for
from engine.pages import Pages, PageTerms

#: The line's length: shares are whole hundredths of a percent.
WHOLE = 10_000


@dataclass(frozen=True)
class Sponsor:
    """A sponsorship on the pages with one set of attribute values."""

    key: int
    #: Of `WHOLE`.
    share: int
    #: It has one slot of each of its placements or, with `takeover`, every slot.
    placements: frozenset[str]
    takeover: bool
    terms: PageTerms


class Lot(NamedTuple):
    """A stretch of the line, and who has its pages."""

    length: int
    sponsors: tuple[Sponsor, ...] = ()

    def taken(self, placement: str, slots: int) -> int:
        """How many slots its sponsors want of a placement for which a page asks `slots`."""
        return sum(slots if s.takeover else 1 for s in self.sponsors if placement in s.placements)


def draw_lots(sponsors: Collection[Sponsor], slots: Mapping[str, int]) -> list[Lot]:
    """The line, cut into lots. A sponsor for whom there is no room gets less than its share.

    The hardest to fit choose first, and each takes the emptiest lots, which leaves the others and
    the contracts with a goal a slot on as many pages as can be.
    """
    lots = [Lot(WHOLE)]
    for sponsor in sorted(sponsors, key=lambda s: (not s.takeover, -len(s.placements), s.key)):
        crowding = [sum(lot.taken(p, slots[p]) for p in sponsor.placements) for lot in lots]
        wanted, pieces = sponsor.share, [[lot] for lot in lots]
        for place in np.argsort(crowding, kind="stable").tolist():
            lot = lots[place]
            joined = Lot(min(wanted, lot.length), (*lot.sponsors, sponsor))
            if _fits(joined, slots):
                pieces[place] = [joined, Lot(lot.length - joined.length, lot.sponsors)]
                wanted -= joined.length
        lots = [lot for piece in pieces for lot in piece if lot.length]
    return lots


def _fits(lot: Lot, slots: Mapping[str, int]) -> bool:
    *others, newcomer = lot.sponsors
    if any(newcomer.terms.is_rival_of(other.terms) for other in others):
        return False
    return all(
        lot.taken(placement, slots[placement]) <= slots[placement]
        for placement in newcomer.placements
    )


@dataclass(frozen=True)
class Sponsored:
    """A supply with its sponsors taken out."""

    #: What is left for the contracts with a goal.
    pages: Pages
    #: By sponsor's key, [days]; the impressions that it can expect.
    impressions: Mapping[int, Floats]
    #: The keys of the sponsors who lack a part of their share.
    short: frozenset[int]


def take_out(
    pages: Pages,
    placement_of: Sequence[str],
    slots: Mapping[str, int],
    sponsors_of_group: Sequence[tuple[Sponsor, ...]],
    days: Mapping[int, Bools],
) -> Sponsored:
    """Split each kind of page by its lots. `placement_of` is by segment, and `days` by sponsor."""
    names, placement = np.unique(np.array(placement_of)[pages.segment], return_inverse=True)
    impressions = {key: np.zeros(len(pages.views)) for key in days}
    groups, pieces, short = defaultdict(list), [], set()
    for group, sponsors in enumerate(sponsors_of_group):
        groups[sponsors].append(group)
    for sponsors, members in groups.items():
        kinds = np.isin(pages.groups, members)
        own, at = pages.of_kinds(kinds), placement[kinds[pages.kind]]
        alike: dict[tuple[bytes, frozenset[PageTerms]], Floats] = {}
        for running, lots in _lots_by_day(sponsors, slots, days, len(pages.views)):
            views = own.views * running[:, None]
            for lot in lots:
                left = own.slots.copy()
                for sponsor in lot.sponsors:
                    covered = np.isin(names, list(sponsor.placements))[at]
                    wanted = covered * (own.slots if sponsor.takeover else 1)
                    shown = own.by_kind(np.minimum(wanted, left.clip(min=0)) * own.confirmed)
                    impressions[sponsor.key] += views @ shown * lot.length / WHOLE
                    left -= wanted
                    if (views @ own.by_kind(covered & (left < 0))).any():
                        short.add(sponsor.key)
                holders = frozenset(s.terms for s in lot.sponsors if s.terms.category)
                key = left.clip(min=0).tobytes(), holders
                alike[key] = alike.get(key, 0) + running * lot.length / WHOLE
            given = {s: sum(lot.length for lot in lots if s in lot.sponsors) for s in sponsors}
            short |= {s.key for s in sponsors if given[s] < s.share and views[days[s.key]].any()}
        pieces += [
            _with_slots(own, np.frombuffer(left, dtype=np.int64), holders, share)
            for (left, holders), share in alike.items()
        ]
    return Sponsored(Pages.joined(pieces) if pieces else pages, impressions, frozenset(short))


def _lots_by_day(
    sponsors: Sequence[Sponsor], slots: Mapping[str, int], days: Mapping[int, Bools], count: int
) -> list[tuple[Bools, list[Lot]]]:
    """Each set of days on which the same sponsors run, with its lots."""
    running = np.column_stack([np.ones(count, dtype=bool), *(days[s.key] for s in sponsors)])
    examples, same = equal_rows(running)
    return [
        (same == number, draw_lots([s for s in sponsors if days[s.key][day]], slots))
        for number, day in enumerate(examples)
    ]


def _with_slots(pages: Pages, slots: Ints, holders: frozenset[PageTerms], share: Floats) -> Pages:
    """The `share` [days] of `pages` on which sponsors with these terms leave these slots."""
    sponsored = replace(
        pages,
        views=pages.views * share[:, None],
        slots=slots,
        caps=np.where(slots == pages.slots, pages.caps, caps_for(slots.clip(min=1))),
        sponsors=(holders,) * len(pages.unplaced),
    )
    return sponsored.of_parts(slots > 0)
