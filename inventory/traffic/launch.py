"""When each placement went live. What it measured before that was a trial.

Staff may set the day. Otherwise it is detected, by comparing each measured day with the import.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from django.db.models import Min, QuerySet, Sum

from campaigns.dayparts import HOURS
from campaigns.locks import TRAFFIC, revision
from campaigns.models import Placement
from campaigns.names import OTHER
from campaigns.wording import listed, long_date
from engine.arrays import Ints
from engine.forecast import robust
from engine.forecast.arrivals import lasting_gap
from inventory.models import Traffic
from inventory.traffic.age import oldest_useful

#: A placement goes live on a day when it measures this share of its imported page views...
LIVE_SHARE = 0.5
#: ...unless values of one attribute that make this share of them have hardly any.
UNTAGGED_SHARE = 0.05
#: Under this share, page views are somebody's tests.
TEST_SHARE = 0.1
#: After this many days of more than tests, a roll-out has gone as far as it will.
LONGEST_TRIAL = 28
#: The gap between imported and measured traffic is learned from this many live days.
GAP_DAYS = 14
#: Imported and measured page views are shown for this many days.
RECENT_DAYS = 7

# A value has hardly any traffic if it has under this share of its due, and is due this many views.
_HARDLY, _TELLING_VIEWS = 0.2, 10
_COMPARED_DAYS = 28
# How far a day is taken to stray when no weekday was imported twice.
_UNKNOWN_NOISE = 0.15

Source = Traffic.Source
#: Page views by day.
Daily = Mapping[date, int]


@dataclass(frozen=True)
class Launch:
    """How far a placement has come from imported to measured traffic, as of the start of `day`."""

    day: date
    #: Set by staff, or else detected.
    live_from: date | None = None
    #: Page views a day, on the recent days that measured any; `None` where there are none.
    imported: int | None = None
    measured: int | None = None
    #: What an imported page view is worth in measured ones.
    gap: float = 1.0
    #: In a trial, the values that the last measured day lacked, such as `section=sports`.
    untagged: tuple[str, ...] = ()
    #: Whether `imported` is an estimate that staff typed.
    estimated: bool = False
    #: Imported days before this are left out, if they had grown too old when the site came back.
    history_from: date = date.min

    @property
    def live(self) -> bool:
        return self.live_from is not None and self.live_from <= self.day

    @property
    def awaited(self) -> bool:
        """Whether it is on its way to going live."""
        return not self.live and (self.measured is not None or self.live_from is not None)

    def describe(self) -> str:
        if self.live_from:
            return f"{'Live since' if self.live else 'Not live until'} {long_date(self.live_from)}."
        if self.untagged:
            return f"Not live yet: hardly any page views come from {listed(self.untagged)}."
        if self.measured is None or self.imported is None:
            return "Not live yet: no whole day has been measured lately."
        return (
            f"Not live yet: it measures {self.measured:,} page views a day, "
            f"against {self.imported:,} {'estimated' if self.estimated else 'imported'}."
        )


def history_revision() -> str:
    """Changes with past traffic, and with the live dates that staff set."""
    dates = Placement.objects.exclude(live_from=None).values_list("pk", "live_from")
    return f"{revision(TRAFFIC)}{list(dates)}"


def launches(day: date) -> Mapping[str, Launch]:
    """By placement name, from the traffic before `day`. A placement with none is not live."""
    return defaultdict(lambda: Launch(day), _launches(history_revision(), day))


def daily_views(rows: QuerySet[Traffic]) -> dict[str, dict[date, int]]:
    """By placement name and day."""
    views: dict[str, dict[date, int]] = defaultdict(dict)
    sums = rows.values_list("segment__placement__name", "date").annotate(Sum("pageviews"))
    for name, day, total in sums.order_by("date"):
        views[name][day] = int(total)
    return views


@lru_cache(maxsize=2)
def _launches(_revision: str, day: date) -> dict[str, Launch]:
    past = Traffic.objects.filter(date__lt=day)
    measured = daily_views(past.filter(source=Source.MEASURED))
    imported = daily_views(past.filter(source__in=Traffic.BEFORE_TAG))
    estimated = set(daily_views(past.filter(source=Source.ESTIMATED)))
    found = {}
    for placement in Placement.objects.all():
        name = placement.name
        # An estimate that is too high says nothing of how far the roll-out has come.
        share = TEST_SHARE if name in estimated else LIVE_SHARE
        oldest = oldest_useful(min(measured[name], default=day))
        useful = {on: views for on, views in imported[name].items() if on >= oldest}
        launch = _Comparison(placement, useful, measured[name], share).launch(day)
        started_anew = name in estimated or (measured[name] and not useful)
        history_from = oldest if started_anew else date.min
        found[name] = replace(launch, estimated=name in estimated, history_from=history_from)
    return found


class _Comparison:
    """One placement's measured days beside its imported ones."""

    def __init__(
        self, placement: Placement, imported: Daily, measured: Daily, live_share: float
    ) -> None:
        self.placement, self.imported, self._live_share = placement, imported, live_share
        self.measured = {day: views for day, views in measured.items() if views}
        self._days = np.array([day.toordinal() for day in imported], dtype=np.int64)
        self._views = np.array(list(imported.values()), dtype=float)
        self._rows = Traffic.objects.filter(segment__placement=placement)

    def launch(self, day: date) -> Launch:
        recent = [d for d in self.measured if d >= day - timedelta(days=RECENT_DAYS)]
        measured = _mean(self.measured[d] for d in recent)
        if not self._views.any():
            live_from = self.placement.live_from or min(self.measured, default=None)
            return Launch(day, live_from, None, measured)
        imported = _mean(map(self._due, recent or list(self.imported)[-RECENT_DAYS:]))
        if live_from := self.placement.live_from or self._detected():
            return Launch(day, live_from, imported, measured, self._gap(live_from))
        partial = recent and self._share(recent[-1]) >= TEST_SHARE
        untagged = self._untagged(recent[-1]) if partial else ()
        return Launch(day, None, imported, measured, untagged=untagged)

    def _detected(self) -> date | None:
        days, real = list(self.measured), []
        for position, day in enumerate(days):
            if (share := self._share(day)) < TEST_SHARE:
                continue
            real.append(day)
            # One busy day among days of tests is a test too.
            following = [self._share(later) for later in days[position:][:RECENT_DAYS]]
            lasts = np.median(following) >= TEST_SHARE
            if share >= self._live_share and lasts and not self._untagged(day):
                return day
            if len(real) == LONGEST_TRIAL:
                return real[0]
        return None

    def _gap(self, live_from: date) -> float:
        days = [day for day in self.measured if day >= live_from and self._due(day)][:GAP_DAYS]
        if not days:
            return 1.0
        days = days[1:] or days  # The tag may have been on for only a part of the first.
        came = np.array([self.measured[day] for day in days], dtype=float)
        due = np.array([self._due(day) for day in days])
        if days == [min(self.measured)]:
            rows = self._rows.filter(source=Source.MEASURED, date=days[0])
            hours = HOURS - rows.aggregate(first=Min("first_hour"))["first"]
            came = np.clip(due, came, came * HOURS / hours)
        return lasting_gap(came, due, self._noise(days))

    def _noise(self, days: list[date]) -> float:
        """How far a day strays from what is due: not at all, if it was imported itself."""
        if all(day in self.imported for day in days):
            return 0.0
        near = self._nearest(days[0])
        logs = dict(zip(self._days[near].tolist(), np.log1p(self._views[near]), strict=True))
        moves = [views - logs[day - 7] for day, views in logs.items() if day - 7 in logs]
        return float(robust.deviation(np.array(moves))) if moves else _UNKNOWN_NOISE

    def _share(self, day: date) -> float:
        """Measured over imported, or over a usual day: tests on a quiet one are no launch."""
        usual = self._views[self._nearest(day)]
        return self.measured[day] / max(self._due(day), float(np.median(usual)), 1)

    def _due(self, day: date) -> float:
        """What was imported for the day, or else for the nearest days like it."""
        if day in self.imported:
            return self.imported[day]
        nearest = self._nearest(day)
        alike = nearest[(self._days[nearest] - day.toordinal()) % 7 == 0]
        return float(np.median(self._views[alike if len(alike) else nearest]))

    def _nearest(self, day: date) -> Ints:
        """The places of the imported days that a day is compared with, the nearest first."""
        return np.argsort(np.abs(self._days - day.toordinal()), kind="stable")[:_COMPARED_DAYS]

    def _untagged(self, day: date) -> tuple[str, ...]:
        week = map(date.fromordinal, self._days[self._nearest(day)[:7]].tolist())
        imported = _by_value(self._rows.filter(source=Source.IMPORTED, date__in=list(week)))
        measured = _by_value(self._rows.filter(source=Source.MEASURED, date=day))
        total = self.measured[day]
        for attribute, values in imported.items():
            came = measured[attribute]
            due = {value: total * views / (values.total() or 1) for value, views in values.items()}
            lacking = [
                value
                for value, views in sorted(due.items(), key=lambda pair: -pair[1])
                if value != OTHER and views >= _TELLING_VIEWS and came[value] < _HARDLY * views
            ]
            # Pages that have the tag and do not name their value are not missing.
            unnamed = max(0, total - came.total() + came[OTHER] - due.get(OTHER, 0))
            if sum(due[value] for value in lacking) - unnamed >= UNTAGGED_SHARE * total:
                return tuple(f"{attribute}={value}" for value in lacking)
        return ()


def _by_value(rows: QuerySet[Traffic]) -> dict[str, Counter[str]]:
    views: dict[str, Counter[str]] = defaultdict(Counter)
    for values, total in rows.values_list("segment__values").annotate(Sum("pageviews")):
        for attribute, value in values.items():
            views[attribute][value] += int(total)
    return views


def _mean(views: Iterable[float]) -> int | None:
    days = list(views)
    return round(sum(days) / len(days)) if days else None
