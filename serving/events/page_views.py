"""Counts one decision as page views, ads handed out and the page's layout."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from campaigns.audience import add_audience
from campaigns.models import AudienceCount
from inventory.traffic.layouts import add_layouts, layout_text
from inventory.traffic.visits import add_visits
from serving.decision.page import ShownAd
from serving.decision.slots import Moment, Slot
from serving.events.tally import Tally


@dataclass(slots=True)
class PlacementView:
    """One page view of one placement: the positions that share out its slots, and their ads."""

    slot: Slot
    #: The slots that the page had asked for in earlier decisions.
    earlier: int = 0
    ads: list[ShownAd] = field(default_factory=list)


def placement_views(
    slots: Sequence[Slot], ads: Sequence[list[ShownAd]], earlier: Sequence[Slot] = ()
) -> list[PlacementView]:
    """All that a page has asked for: `earlier`, and now `slots`, which got `ads`."""
    views: list[PlacementView] = []
    latest: dict[str, PlacementView] = {}
    for slot, shown in zip((*earlier, *slots), (*[None] * len(earlier), *ads), strict=True):
        if not slot.placement.active:
            continue
        view = latest.get(slot.segment)
        if view and (count := view.slot.count + slot.count) <= slot.placement.slots:
            view.slot = replace(view.slot, count=count)
        else:
            view = latest[slot.segment] = PlacementView(slot)
            views.append(view)
        if shown is None:
            view.earlier += slot.count
        else:
            view.ads += shown
    return views


def count_page(tally: Tally, moment: Moment, views: Sequence[PlacementView]) -> None:
    """Add what is new in `views` to `tally`. A page that grows stays one page."""
    for view in views:
        slot, ads = view.slot, view.ads
        if not view.earlier:
            tally.add_request(slot, moment, len(ads), any(ad.contract for ad in ads))
        elif slot.count > view.earlier:
            tally.add_slots(slot, moment, slot.count - view.earlier, len(ads))
        for ad in ads:
            tally.add_ad(slot, ad.ticket)
    if views:
        tally.add_layout(moment, layout_text([(v.slot.segment, v.slot.count) for v in views]), 1)
    if before := [(view.slot.segment, view.earlier) for view in views if view.earlier]:
        tally.add_layout(moment, layout_text(before), -1)


def store_page_counts(tally: Tally) -> None:
    """Store what `tally` has counted by whole pages: layouts, visits and audiences."""
    if tally.layouts:
        add_layouts({(date.fromordinal(day), text): n for (day, text), n in tally.layouts.items()})
    for day in {day for day, _ in tally.visits}:
        runs = {key[1:]: count for key, count in tally.runs.items() if key[0] == day}
        counting = tally.visits[day, True]
        add_visits(date.fromordinal(day), counting + tally.visits[day, False], counting, runs)
    if tally.audience:
        add_audience(
            [
                AudienceCount(date=date.fromordinal(day), contract_id=contract, **{name: count})
                for (day, contract, name), count in tally.audience.items()
            ]
        )
