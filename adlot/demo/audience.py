"""The made-up publisher's pages and readers."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product

import numpy as np
from django.db.models import Sum

from campaigns.dayparts import HOURS
from campaigns.models import Delivery, Placement
from campaigns.segments import segment_ids, segment_key
from campaigns.sizes import Size
from engine.arrays import Floats, Ints
from engine.visitors import MAX_DEPTH
from inventory.models import Fill, Traffic
from inventory.traffic import Views, replace_traffic
from inventory.traffic.fill import add_fill
from inventory.traffic.visits import add_visits

DAILY_VIEWS = 140_000


@dataclass(frozen=True)
class DemoPlacement:
    width: int
    height: int
    slots: int
    #: The share of the pages that have it.
    reach: float
    #: What phones get in place of its size.
    mobile_size: Size | None = None

    @property
    def sizes(self) -> list[Size]:
        return [(self.width, self.height), *filter(None, [self.mobile_size])]


SPOTS = {
    "leaderboard": DemoPlacement(728, 90, 1, 1.0, mobile_size=(320, 100)),
    "sidebar": DemoPlacement(300, 250, 1, 0.8),
    "article": DemoPlacement(600, 150, 1, 0.6),
    "tiles": DemoPlacement(220, 140, 3, 0.45),
}
#: Each section's share of a weekday, and how a weekend day compares with that.
SECTIONS = {
    "news": (0.36, 0.7),
    "sports": (0.22, 1.45),
    "business": (0.18, 0.4),
    "travel": (0.13, 1.15),
    "food": (0.11, 1.25),
}
#: Each device's share, and the hours and heights of its daily peaks.
DEVICES = {
    "desktop": (0.38, {10: 1.0, 15: 0.9}),
    "mobile": (0.54, {8: 0.8, 13: 0.6, 20: 1.0}),
    "tablet": (0.08, {9: 0.3, 21: 1.0}),
}
SEGMENTS = [
    {"placement": placement, "section": section, "device": device}
    for placement, section, device in product(SPOTS, SECTIONS, DEVICES)
]


def days_from(first: date, last: date) -> list[date]:
    return [first + timedelta(days=n) for n in range((last - first).days + 1)]


#: The share of the ads handed out that a beacon confirms.
_CONFIRMED = 0.96
#: The shares of the readers who keep count, who go on to another page, and who came the day before.
_KEEP_COUNT, _READ_ON, _COME_BACK = 0.92, 0.6, 0.4
_SEEN_YESTERDAY = 3


def stored_segments() -> list[int]:
    """The ids of `SEGMENTS`, in their order."""
    keys = [segment_key(values) for values in SEGMENTS]
    ids = segment_ids(keys)
    return [ids[key] for key in keys]


def usual_views(days: list[date]) -> Floats:
    """Page views by [day, hour, segment], with a weekly and a yearly rhythm and no noise."""
    weekend = np.array([day.weekday() >= 5 for day in days], dtype=bool)
    season = 1 + 0.06 * np.sin(np.array([day.toordinal() for day in days]) * 2 * np.pi / 365)
    curves = {device: share * _day_curve(peaks) for device, (share, peaks) in DEVICES.items()}
    views = np.empty((len(days), HOURS, len(SEGMENTS)))
    for column, values in enumerate(SEGMENTS):
        share, on_weekends = SECTIONS[values["section"]]
        daily = DAILY_VIEWS * SPOTS[values["placement"]].reach * share * season
        views[:, :, column] = np.outer(
            daily * np.where(weekend, on_weekends, 1), curves[values["device"]]
        )
    return views


def record_traffic(days: list[date]) -> None:
    """Store what the readers did on `days`, the last of which is today."""
    segments, rows = stored_segments(), []
    placements = dict(Placement.objects.filter(name__in=SPOTS).values_list("name", "pk"))
    for day, usual in zip(days, usual_views(days), strict=True):
        views = _with_news(usual, np.random.default_rng(day.toordinal()))
        age = (days[-1] - day).days
        hours = 1 if age <= 7 else 6 if age <= 35 else HOURS  # Old days in less detail load faster.
        for block, counts in enumerate(
            views.reshape(-1, hours, len(segments)).sum(axis=1).tolist()
        ):
            rows += [
                Views(day, block * hours, hours, *row) for row in zip(segments, counts, strict=True)
            ]
    replace_traffic(Traffic.Source.IMPORTED, dict.fromkeys(placements.values(), days), rows)


def record_fill(days: list[date]) -> None:
    """Store what became of the requests of whole `days`, in step with the contracts' counts."""
    placements = dict(Placement.objects.filter(name__in=SPOTS).values_list("name", "pk"))
    counts = Delivery.objects.filter(date__in=days).values_list("date", "segment__placement__name")
    paid = {(day, name): int(n) for day, name, n in counts.annotate(Sum("impressions"))}
    fills = []
    for day, usual in zip(days, usual_views(days), strict=True):
        views = _with_news(usual, np.random.default_rng(day.toordinal()))
        totals = views.sum(axis=0).reshape(len(SPOTS), -1).sum(axis=1).tolist()
        for (name, spot), requests in zip(SPOTS.items(), totals, strict=True):
            fills.append(_fill(placements[name], spot, day, requests, paid.get((day, name), 0)))
    add_fill(fills)


def record_visits(days: list[date]) -> None:
    """Store how many pages the readers saw on whole `days`, as their own counts would tell it."""
    for day, usual in zip(days, usual_views(days), strict=True):
        pages = round(usual.sum() / sum(spot.reach for spot in SPOTS.values()))
        counting, runs = round(_KEEP_COUNT * pages), {}
        for seen in range(MAX_DEPTH):
            views = round(counting * (1 - _READ_ON) * _READ_ON**seen)
            runs[0, 0, seen] = views
            runs[1, seen, min(seen + _SEEN_YESTERDAY, MAX_DEPTH)] = round(_COME_BACK * views)
        add_visits(day, pages, counting, runs)


def _day_curve(peaks: dict[int, float]) -> Floats:
    hours = np.arange(HOURS)
    bumps = [height * np.exp(-(((hours - hour) / 3.2) ** 2)) for hour, height in peaks.items()]
    curve: Floats = 0.08 + np.sum(bumps, axis=0)
    return curve / float(curve.sum())


def _with_news(usual: Floats, random: np.random.Generator) -> Ints:
    """A day's luck: for the whole site, for each section, and now and then a big story."""
    luck = dict(zip(SECTIONS, random.lognormal(0, 0.06, len(SECTIONS)), strict=True))
    if random.random() < 0.04:
        luck["news"] *= 2.2
    by_segment = np.array([luck[values["section"]] for values in SEGMENTS])
    views: Ints = random.poisson(usual * by_segment * random.lognormal(0, 0.04))
    return views


def _fill(placement_id: int, spot: DemoPlacement, day: date, requests: int, paid: int) -> Fill:
    """`paid` impressions fall on the slots at random. A request is filled if any slot has one."""
    slots = requests * spot.slots
    unpaid = max(1 - paid / _CONFIRMED / slots, 0)
    filled = round(requests * (1 - unpaid**spot.slots))
    return Fill(
        placement_id=placement_id,
        date=day,
        filled=filled,
        unfilled=requests - filled,
        slots=slots,
        asked=slots,
        served=slots,
        confirmed=round(_CONFIRMED * slots),
    )
