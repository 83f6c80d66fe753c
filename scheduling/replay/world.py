"""The visitors of a replay: a real site's page views, hour by hour, in made-up segments."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product
from math import prod
from typing import Self

import numpy as np

from campaigns.dayparts import HOURS
from campaigns.errors import Refusal
from campaigns.models import Placement
from campaigns.names import PLACEMENT
from campaigns.segments import segment_ids, segment_key
from campaigns.vocabulary import adopt
from campaigns.wording import long_date
from engine.arrays import Floats, Ints
from engine.forecast import History
from inventory.models import Fill, Traffic
from inventory.traffic import HOURLY_DAYS, Views, replace_traffic
from inventory.traffic.fill import add_fill

#: Each attribute's values, with their shares of the page views.
SHARES = {
    PLACEMENT: {"banner": 0.7, "list": 0.3},
    "section": {"news": 0.45, "sports": 0.3, "culture": 0.15, "business": 0.1},
    "device": {"mobile": 0.6, "desktop": 0.4},
}
SLOTS = {"banner": 1, "list": 2}
SEGMENTS = [dict(zip(SHARES, values, strict=True)) for values in product(*SHARES.values())]

MIN_HISTORY_DAYS = 28

_SEGMENT_SHARES = np.array([prod(SHARES[n][v] for n, v in values.items()) for values in SEGMENTS])


@dataclass(frozen=True)
class Scenario:
    """What a replay assumes, beyond its file."""

    days: int = 21
    #: By default, the replay covers the file's last days.
    start: date | None = None
    contracts: int = 30
    #: Buyers take this share of what they otherwise would. At 1, the book sells out.
    appetite: float = 1.0
    #: A larger site is scaled down to this many page views a day.
    daily_views: int = 10_000
    #: From the moment of sale, traffic is this many times what the file says.
    traffic: float = 1.0
    #: The share of beacons that are lost, before the sale as after it.
    beacon_loss: float = 0.0
    #: Minutes between schedule runs.
    step: int = 60
    seed: int = 0


@dataclass(frozen=True)
class World:
    scenario: Scenario
    first_day: date
    #: [days before `first_day`, 24]; the site's page views, NaN where the file has none.
    past: Floats
    #: Whether the file has times of day. If not, every hour of a day is alike.
    hourly: bool
    #: [days, 24, segments]
    views: Ints

    @classmethod
    def of(cls, history: History, scenario: Scenario, rng: np.random.Generator) -> Self:
        origin, hours = _by_hour(history)
        first = (scenario.start - origin).days if scenario.start else len(hours) - scenario.days
        if not MIN_HISTORY_DAYS <= first <= len(hours) - scenario.days:
            raise Refusal(
                f"A replay of {scenario.days} days needs those days and {MIN_HISTORY_DAYS} before "
                f"them. The file runs from {long_date(origin)} to "
                f"{long_date(origin + timedelta(days=len(hours) - 1))}."
            )
        whole = _gaps_filled(hours)
        usual = whole[first - MIN_HISTORY_DAYS : first].sum() / MIN_HISTORY_DAYS
        scale = min(1, scenario.daily_views / max(usual, 1))
        ahead = whole[first : first + scenario.days] * scale * scenario.traffic
        return cls(
            scenario,
            origin + timedelta(days=first),
            hours[:first] * scale,
            bool((history.hours < HOURS).any()),
            rng.poisson(ahead[:, :, None] * _SEGMENT_SHARES),
        )

    def day(self, position: int) -> date:
        return self.first_day + timedelta(days=position)

    def install(self, rng: np.random.Generator) -> None:
        """Give an empty site this world's placements and its history up to the first day."""
        placements = [Placement.objects.create(name=n, slots=k) for n, k in SLOTS.items()]
        for name in SHARES.keys() - {PLACEMENT}:
            adopt(name, SHARES[name])
        ids = list(segment_ids(map(segment_key, SEGMENTS)).values())
        rows = []
        for position, hours in enumerate(self.past, start=-len(self.past)):
            by_hour = self.hourly and (position >= -HOURLY_DAYS or np.isnan(hours).any())
            for hour, views in enumerate(hours if by_hour else [hours.sum()]):
                if not np.isnan(views):
                    counts = zip(ids, rng.poisson(views * _SEGMENT_SHARES).tolist(), strict=True)
                    span = 1 if by_hour else HOURS
                    rows += [Views(self.day(position), hour, span, *count) for count in counts]
        replace_traffic(Traffic.Source.IMPORTED, {}, rows)
        served = self.scenario.daily_views
        fill = {"served": served, "confirmed": round(served * (1 - self.scenario.beacon_loss))}
        add_fill([Fill(placement=p, date=self.day(-1), **fill) for p in placements])


def _by_hour(history: History) -> tuple[date, Floats]:
    """The first day, and all page views as [days, 24]."""
    origin = int(history.day.min())
    views = np.zeros((history.day.max() - origin + 1, HOURS))
    known = np.zeros(views.shape, dtype=bool)
    for hour in range(HOURS):
        rows = (history.first_hour <= hour) & (hour < history.first_hour + history.hours)
        days = history.day[rows] - origin
        np.add.at(views[:, hour], days, history.views[rows] / history.hours[rows])
        known[days, hour] = True
    return date.fromordinal(origin), np.where(known, views, np.nan)


def _gaps_filled(hours: Floats) -> Floats:
    """The hourly page views, with missing hours interpolated.

    A missing hour was not empty: it takes after the same hour of the days around it.
    """
    days = np.arange(len(hours))
    columns = [(~np.isnan(column), column) for column in hours.T]
    return np.column_stack(
        [np.interp(days, days[k], c[k]) if k.any() else np.zeros(len(days)) for k, c in columns]
    )
