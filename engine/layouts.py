"""Splits the forecast of each segment among the layouts of the pages that it appears on.

A layout is a set of placements that pages ask for together. Where the measured layouts account for
the forecast, they are used. Elsewhere, placements that can share a page are assumed to do so.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Bools, Floats, Ints, equal_rows
from engine.caps import cap_for_any, caps_for
from engine.pages import Pages

#: Measured layouts stand for a day if they place this much of every position that matters.
_PLACED = 0.8
#: A layout or a position with less than this share of its pages does not matter.
_NEGLIGIBLE = 0.02


@dataclass(frozen=True)
class PageGroup:
    """The pages that have the same attribute values, and the units that they are made of.

    A unit is a segment with a number of slots. Units of one `position` are never on the same
    page, and stand together.
    """

    #: [units]
    segment: Ints
    position: Ints
    slots: Ints
    #: [units]; the pages that have it, for each page view of its segment.
    share: Floats
    #: [layouts, units], and [layouts] how often each was seen.
    layouts: Bools
    seen: Floats
    #: The pages' attribute values, the daypart among them.
    values: Mapping[str, str] = field(default_factory=dict)


def lay_out(groups: Sequence[PageGroup], views: Floats, confirmed: Floats) -> Pages:
    """The kinds of page behind the page views `views` [days, segments].

    Each segment keeps its whole forecast: what no layout accounts for is left unplaced.
    """
    nothing = np.zeros(0, dtype=np.int64)
    kinds, unplaced = [views[:, :0]], [nothing > 0]
    sizes, segments, slots = [nothing], [nothing], [nothing]
    for group in groups:
        members, amounts, known = _kinds(group, views[:, group.segment] * group.share)
        by_confirmed = np.argsort(confirmed[group.segment], kind="stable")
        unit = by_confirmed[np.nonzero(members[:, by_confirmed])[1]]
        kinds.append(amounts)
        unplaced.append(~known)
        sizes.append(members.sum(axis=1))
        segments.append(group.segment[unit])
        slots.append(group.slots[unit])
    size, segment, counts = map(np.concatenate, (sizes, segments, slots))
    return Pages(
        views=np.hstack(kinds),
        unplaced=np.concatenate(unplaced),
        kind=np.repeat(np.arange(len(size)), size),
        segment=segment,
        slots=counts,
        caps=caps_for(counts),
        confirmed=confirmed[segment],
        group=np.repeat(np.arange(len(groups)), [len(own) for own in sizes[1:]]),
    )


def slots_and_caps(groups: Sequence[PageGroup], count: int) -> tuple[Floats, Floats]:
    """[segments] twice: the mean slots of a page view, and the mean cap p_k of a slot."""
    slots, capped = np.zeros(count), np.zeros(count)
    for group in groups:
        for segment, own, share in zip(group.segment, group.slots, group.share, strict=True):
            slots[segment] += own * share
            capped[segment] += own * share * cap_for_any(own)
    return slots, capped / slots


def _kinds(group: PageGroup, pages: Floats) -> tuple[Bools, Floats, Bools]:
    """Each kind's units [kinds, units], its page views [days, kinds], and whether it is placed."""
    alone = np.eye(len(group.segment), dtype=bool)
    if group.position[0] == group.position[-1]:
        return alone, pages, alone.diagonal()
    layouts, measured, trusted = _measured(group, pages)
    stacks, assumed = _stacked(group.position, pages * ~trusted[:, None])
    placed = np.vstack([layouts, stacks])
    examples, same = equal_rows(placed)
    views = np.hstack([measured * trusted[:, None], assumed]) @ np.eye(len(examples))[same]
    rest = pages - views @ placed[examples]
    views = np.hstack([views, np.where(rest > 1e-9 * pages, rest, 0)])
    known, used = np.arange(views.shape[1]) < len(examples), views.any(axis=0)
    return np.vstack([placed[examples], alone])[used], views[:, used], known[used]


def _measured(group: PageGroup, pages: Floats) -> tuple[Bools, Floats, Bools]:
    """The common layouts, their page views [days, layouts], and the days that they stand for."""
    common = group.seen >= _NEGLIGIBLE * group.seen.sum()
    layouts, seen = group.layouts[common], group.seen[common]
    if not len(seen):
        return layouts, pages[:, :0], np.zeros(len(pages), dtype=bool)
    shares = seen[:, None] / np.maximum(group.seen @ group.layouts, 1e-9)
    views = np.where(layouts, pages[:, None] * shares, np.inf).min(axis=2)
    starts = np.flatnonzero(np.diff(group.position, prepend=-1))
    placed, whole = (np.add.reduceat(n, starts, axis=1) for n in (views @ layouts, pages))
    minor = whole <= _NEGLIGIBLE * whole.max(axis=1, keepdims=True)
    return layouts, views, (~minor & (placed < _PLACED * whole)).sum(axis=1) == 0


def _stacked(position: Ints, pages: Floats) -> tuple[Bools, Floats]:
    """The layouts [layouts, units] and page views [days, layouts] if units share all they can.

    Lay each position's pages along one line, from 0. Every stretch of the line is then a layout.
    """
    ends = pages @ np.triu(position[:, None] == position)
    tops = np.sort(ends, axis=1)
    lengths = np.diff(tops, axis=1, prepend=0)
    middles = (tops - lengths / 2)[:, :, None]
    members = ((ends - pages)[:, None] < middles) & (middles < ends[:, None])
    # Forecasts that cross from day to day would make a sliver of every combination.
    least = np.where(members.sum(axis=2) > 1, _NEGLIGIBLE, 1e-9) * tops[:, -1:]
    day, stretch = np.nonzero(lengths > least)
    examples, layout = equal_rows(members[day, stretch])
    views = np.zeros((len(pages), len(examples)))
    np.add.at(views, (day, layout), lengths[day, stretch])
    return members[day[examples], stretch[examples]], views
