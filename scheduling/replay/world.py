"""The visitors of a replay: a real site's page views, hour by hour, on a made-up site."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Self

import numpy as np

from campaigns.dayparts import HOURS
from campaigns.errors import Refusal
from campaigns.models import HouseAd, Placement
from campaigns.names import PLACEMENT
from campaigns.segments import segment_ids, segment_key
from campaigns.vocabulary import adopt
from campaigns.wording import long_date
from engine.arrays import Floats, Ints
from engine.forecast import History
from inventory.models import Fill, Traffic
from inventory.traffic import HOURLY_DAYS, Views, replace_traffic
from inventory.traffic.fill import add_fill
from scheduling.replay.site import SITES, MadeUpSite

MIN_HISTORY_DAYS = 28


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
    #: One of `SITES`, and one of `CLICK_RATES`.
    site: str = "simple"
    click_rates: str = "likings"
    #: The site has had the tag, with a house ad, for this many days when the book is sold.
    measured_days: int = 0


@dataclass(frozen=True)
class ReplayWorld:
    scenario: Scenario
    first_day: date
    #: [days before `first_day`, 24]; the site's page views, NaN where the file has none.
    past: Floats
    #: Whether the file has times of day. If not, every hour of a day is alike.
    hourly: bool
    #: [days, 24, kinds of page]; from `first_day` on, and on the measured days before it.
    views: Ints
    measured: Ints = field(default_factory=lambda: np.zeros((0, HOURS, 0), dtype=np.int64))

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
        by_kind = scale * SITES[scenario.site].kind_shares
        measured = rng.poisson(whole[first - scenario.measured_days : first, :, None] * by_kind)
        ahead = whole[first : first + scenario.days] * scenario.traffic
        return cls(
            scenario,
            origin + timedelta(days=first),
            hours[:first] * scale,
            bool((history.hours < HOURS).any()),
            rng.poisson(ahead[:, :, None] * by_kind),
            measured,
        )

    @property
    def site(self) -> MadeUpSite:
        return SITES[self.scenario.site]

    def day(self, position: int) -> date:
        return self.first_day + timedelta(days=position)

    def install(self, rng: np.random.Generator) -> None:
        """Give an empty site this world's placements, and its analytics up to the first day."""
        site, live_from = self.site, self.day(-len(self.measured))
        placements = [
            Placement.objects.create(name=name, slots=slots, live_from=live_from)
            for name, slots in site.slots.items()
        ]
        HouseAd.objects.create(kind=HouseAd.Kind.TEXT, text="Made-up house ad")
        for name in sorted(site.shares.keys() - {PLACEMENT}):
            adopt(name, site.shares[name])
        ids = list(segment_ids(map(segment_key, site.segments)).values())
        rows = []
        for position, hours in enumerate(self.past, start=-len(self.past)):
            by_hour = self.hourly and (position >= -HOURLY_DAYS or np.isnan(hours).any())
            for hour, views in enumerate(hours if by_hour else [hours.sum()]):
                if not np.isnan(views):
                    counted = rng.poisson(views * site.kind_shares) @ site.analytics
                    counts = zip(ids, counted.astype(int).tolist(), strict=True)
                    span = 1 if by_hour else HOURS
                    rows += [Views(self.day(position), hour, span, *count) for count in counts]
        replace_traffic(Traffic.Source.IMPORTED, {}, rows)
        if self.scenario.beacon_loss and not len(self.measured):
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
