"""Sorts the forecast's segments into the pages that they can share, with their slots."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from campaigns.models import Placement
from campaigns.names import DAYPART, DEVICE, PLACEMENT
from campaigns.segments import SegmentKey, key_text, key_values, segment_key
from engine.layouts import PageGroup
from inventory.forecast.outlook import TrafficOutlook
from inventory.forecast.segments import Segments, Values
from inventory.traffic.fill import MIN_COUNT, asked_shares
from inventory.traffic.layouts import Asked, Layout, recent_layouts

#: The layouts of a group count once this many of its pages have been seen.
MIN_PAGES = 30
#: What is known of a segment's parent counts as this many of its own requests.
_PARENT_WEIGHT = 10
#: A number of slots that is asked for less often than this is left out.
_RARE = 0.02
#: An attribute belongs to the slot, not the page, if this share of pages has several of its values.
_VARIES = 0.05

#: The share of a segment's requests that goes with each way of asking.
_Habit = Mapping[Asked, float]


class _Unit(NamedTuple):
    segment: int
    position: int
    asked: Asked
    #: Of the segment's page views.
    share: float


def page_groups(outlook: TrafficOutlook, placements: Sequence[Placement]) -> list[PageGroup]:
    """A group for each combination of a page's attribute values and daypart that has traffic."""
    layouts = recent_layouts(outlook.first_day)
    habits = _Habits(layouts, placements, outlook.first_day)
    segments = outlook.segments.values
    keys = [key_text(segment_key(_without(values, {DAYPART}))) for values in segments]
    by_segment = defaultdict(list)
    for number, (layout, _) in enumerate(layouts):
        for key in layout:
            by_segment[key].append(number)

    positional, groups = {PLACEMENT, *_slot_attributes(layouts)}, []
    for page, members in _by_page(outlook, positional).items():
        places = {s: [segments[s].get(name, "") for name in sorted(positional)] for s in members}
        positions = sorted(places.values())
        units = [
            _Unit(segment, positions.index(places[segment]), asked, members[segment] * share)
            for segment in sorted(members, key=places.__getitem__)
            for asked, share in habits.of(keys[segment]).items()
        ]
        seen = sorted({n for segment in members for n in by_segment.get(keys[segment], ())})
        groups.append(_group(units, keys, [layouts[number] for number in seen], dict(page)))
    return groups


def _group(
    units: Sequence[_Unit], keys: Sequence[str], seen: Sequence[tuple[Layout, int]], values: Values
) -> PageGroup:
    rows, counts = [], []
    if sum(views for _, views in seen) >= MIN_PAGES:
        for layout, views in seen:
            if any(row := [layout.get(keys[unit.segment]) == unit.asked for unit in units]):
                rows.append(row)
                counts.append(views)
    return PageGroup(
        segment=np.array([unit.segment for unit in units]),
        position=np.array([unit.position for unit in units]),
        slots=np.array([unit.asked.slots for unit in units]),
        share=np.array([unit.share / unit.asked.requests for unit in units]),
        layouts=np.array(rows, dtype=bool).reshape(len(rows), len(units)),
        seen=np.array(counts, dtype=float),
        values=values,
    )


class _Habits:
    """How pages ask for segments. A thin one leans on its device, then on its placement."""

    def __init__(
        self, layouts: Iterable[tuple[Layout, int]], placements: Sequence[Placement], today: date
    ) -> None:
        self._slots = {placement.name: placement.slots for placement in placements}
        self._requests: dict[object, Counter[Asked]] = defaultdict(Counter)
        for layout, views in layouts:
            for key, asked in layout.items():
                values = key_values(key)
                name = values[PLACEMENT]
                # Slots that have been taken away since are not asked for again.
                if asked.slots <= self._slots.get(name, 0) * asked.requests:
                    for level in (name,), (name, values.get(DEVICE)), key:
                        self._requests[level][asked] += views * asked.requests
        shares = asked_shares(today)
        self._unmeasured = {p.name: _around(p.slots * shares.get(p.pk, 1)) for p in placements}

    def of(self, key: str) -> _Habit:
        """The habit of the segment with this key, the most slots first."""
        values = key_values(key)
        name = values[PLACEMENT]
        habit = self._unmeasured[name]
        if self._requests[name,].total() < MIN_COUNT:
            return habit
        for level in (name,), (name, values.get(DEVICE)), key:
            own = self._requests.get(level, Counter())
            weight = own.total() + _PARENT_WEIGHT
            habit = {
                a: (own[a] + _PARENT_WEIGHT * habit.get(a, 0)) / weight for a in {*own, *habit}
            }
        least = _RARE * max(habit.values())
        common = sorted((a for a in habit if habit[a] >= least), reverse=True)
        return {asked: habit[asked] / sum(habit[a] for a in common) for asked in common}


def _around(mean: float) -> _Habit:
    """The two whole numbers of slots that have this mean."""
    fewer, part = divmod(round(max(mean, 1), 6), 1)
    both = {Asked(int(fewer) + 1): part, Asked(int(fewer)): 1 - part}
    return {asked: share for asked, share in both.items() if share}


def _slot_attributes(layouts: Iterable[tuple[Layout, int]]) -> set[str]:
    """The attributes, such as a position, whose values differ between the slots of one page."""
    varying: Counter[str] = Counter()
    pages = 0
    for layout, views in layouts:
        pages += views
        pairs = {pair for key in layout for pair in key_values(key).items()}
        varying.update({name: views for name, n in Counter(n for n, _ in pairs).items() if n > 1})
    return {name for name, views in varying.items() if views >= max(_VARIES * pages, MIN_PAGES)}


def _by_page(outlook: TrafficOutlook, ignored: set[str]) -> dict[SegmentKey, dict[int, float]]:
    """By each group's values, its segments and the part of each that falls to it.

    A segment that recorded fewer attributes than others is shared by traffic among their groups.
    """
    traffic = outlook.expected.sum(axis=0) + 1e-9
    by_attributes: dict[frozenset[str], list[tuple[int, Values]]] = defaultdict(list)
    for segment, values in enumerate(outlook.segments.values):
        page = _without(values, ignored)
        by_attributes[frozenset(page)].append((segment, page))

    groups: dict[SegmentKey, dict[int, float]] = {}
    for names in sorted(by_attributes, key=lambda names: (-len(names), sorted(names))):
        finer, members = Segments([dict(key) for key in groups]), list(groups.values())
        sizes = np.array([max(traffic[s] * part for s, part in own.items()) for own in members])
        for segment, page in by_attributes[names]:
            if found := finer.overlapping(page):
                for group, part in zip(found, sizes[found] / sizes[found].sum(), strict=True):
                    members[group][segment] = part
            else:
                groups.setdefault(segment_key(page), {})[segment] = 1.0
    return groups


def _without(values: Values, names: set[str]) -> Values:
    return {name: value for name, value in values.items() if name not in names}
