"""Counts one decision as page views, ads handed out and the page's layout."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from campaigns.audience import add_audience
from campaigns.models import AudienceCount
from inventory.traffic.layouts import add_layouts, layout_text
from inventory.traffic.value_visits import NO_COUNT, add_value_visits
from inventory.traffic.visits import add_visits
from serving.decision.page import ShownAd
from serving.decision.slots import Moment, Slot
from serving.events.tally import Tally
from serving.events.tokens import Ticket


@dataclass(slots=True)
class PlacementView:
    """One page view of one placement: the positions that share out its slots, and their ads."""

    slot: Slot
    #: The slots that the page had asked for in earlier decisions.
    earlier: int = 0
    ads: list[ShownAd] = field(default_factory=list)
    #: The place of its first slot in the request; below 0 if that came earlier.
    position: int = 0


def placement_views(
    slots: Sequence[Slot], ads: Sequence[list[ShownAd]], earlier: Sequence[Slot] = ()
) -> list[PlacementView]:
    """All that a page has asked for: `earlier`, and now `slots`, which got `ads`."""
    views: list[PlacementView] = []
    latest: dict[str, PlacementView] = {}
    for position, slot in enumerate((*earlier, *slots), -len(earlier)):
        if not slot.placement.active:
            continue
        view = latest.get(slot.segment)
        if view and (count := view.slot.count + slot.count) <= slot.placement.slots:
            view.slot = replace(view.slot, count=count)
        else:
            view = latest[slot.segment] = PlacementView(slot, position=position)
            views.append(view)
        if position < 0:
            view.earlier += slot.count
        else:
            view.ads += ads[position]
    return views


class PageCounts:
    """The decisions since the last tally. Most are like many others, and are worked out once."""

    def __init__(self) -> None:
        self._alike: dict[tuple[object, ...], _Alike] = {}
        self._ads: list[tuple[Slot, Ticket]] = []
        self._with_unknown: list[Slot] = []

    def add(
        self,
        moment: Moment,
        slots: Sequence[Slot],
        ads: Sequence[list[ShownAd]],
        earlier: Sequence[Slot],
    ) -> None:
        key: tuple[object, ...] = (moment,)
        for slot in earlier:
            key += (slot.segment, slot.count, slot.placement.active)
        for slot, shown in zip(slots, ads, strict=True):
            filled = False
            for ad in shown:
                filled = filled or bool(ad.contract)
                self._ads.append((slot, ad.ticket))
            key += (slot.segment, slot.count, slot.placement.active, len(shown), filled)
        if (alike := self._alike.get(key)) is None:
            alike = self._alike[key] = _Alike(moment, placement_views(slots, ads, earlier))
        alike.times += 1
        for view in alike.views:
            if not view.earlier and slots[view.position].unknown:
                self._with_unknown.append(slots[view.position])

    def add_to(self, tally: Tally) -> None:
        for alike in self._alike.values():
            count_page(tally, alike.moment, alike.views, alike.times)
        tally.add_ads(self._ads)
        for slot in self._with_unknown:
            tally.add_unknown(slot)


@dataclass(slots=True)
class _Alike:
    moment: Moment
    views: Sequence[PlacementView]
    times: int = 0


def count_page(tally: Tally, moment: Moment, views: Sequence[PlacementView], times: int) -> None:
    """Add what is new in `views` to `tally`, so many `times`. A page that grows stays one page."""
    for view in views:
        slot, ads = view.slot, view.ads
        if not view.earlier:
            tally.add_views(slot, moment, len(ads), any(ad.contract for ad in ads), times)
        elif slot.count > view.earlier:
            tally.add_slots(slot, moment, times * (slot.count - view.earlier), times * len(ads))
    if views:
        layout = layout_text([(view.slot.segment, view.slot.count) for view in views])
        tally.add_layout(moment, layout, times)
    if before := [(view.slot.segment, view.earlier) for view in views if view.earlier]:
        tally.add_layout(moment, layout_text(before), -times)


def store_page_counts(tally: Tally) -> None:
    """Store what `tally` has counted by whole pages: layouts, visits and audiences."""
    if tally.layouts:
        add_layouts({(date.fromordinal(day), text): n for (day, text), n in tally.layouts.items()})
    for day in {key[0] for key in tally.visitors}:
        views = {key[1:]: count for key, count in tally.visitors.items() if key[0] == day}
        runs = {key[1:]: count for key, count in tally.runs.items() if key[0] == day}
        counting = sum(count for (_, earlier), count in views.items() if earlier != NO_COUNT)
        add_visits(date.fromordinal(day), sum(views.values()), counting, runs)
        add_value_visits(date.fromordinal(day), views)
    if tally.audience:
        add_audience(
            [
                AudienceCount(date=date.fromordinal(day), contract_id=contract, **{name: count})
                for (day, contract, name), count in tally.audience.items()
            ]
        )
