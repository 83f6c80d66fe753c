"""Stored traffic as arrays, and the forecast fitted to it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from django.db.models import QuerySet

from campaigns.dayparts import HOURS
from campaigns.errors import Refusal
from campaigns.models import Preferences, Segment
from campaigns.names import PLACEMENT
from engine.arrays import Bools, Floats, Ints
from engine.forecast import (
    HISTORY_DAYS,
    UNRECORDED,
    Backtest,
    Forecast,
    History,
    NoHistory,
    backtest,
    fit,
)
from engine.forecast.hours import DAYS_TO_RULE_OUT
from inventory.models import Traffic
from inventory.traffic.adoption import split_other
from inventory.traffic.launch import Launch, history_revision, launches

NO_TRAFFIC = (
    "There is no traffic data yet. Import an analytics export or your own forecast "
    "(Import, or the `import_traffic` command), type page views a day (Home), or let the tag "
    "count for a day."
)

#: Of a live day's two records, the one with more views stands, after imported views are weighed so.
IMPORTED_WEIGHT = 0.5
#: A first measured day that brought this share of the import had the tag from its start.
WHOLE_DAY_SHARE = 0.9

_SOURCES = ((Traffic.Source.MEASURED,), Traffic.BEFORE_TAG)


@dataclass(frozen=True)
class TrafficRecord:
    """Rows of traffic, and the stored segments that their `segment` column indexes."""

    history: History
    segment_ids: Ints


@dataclass(frozen=True)
class FittedForecast:
    forecast: Forecast
    segment_ids: Ints
    #: Whether any of its history came with a time of day.
    timed: bool = False


def past_traffic(before: date, days: int = HISTORY_DAYS) -> TrafficRecord:
    """The history of the `days` before a day.

    Imported and measured traffic never add up: each placement's day comes from one of them. Once
    the placement is live that is the measured one, since analytics also counts pages that never
    ask for an ad, unless it saw under half of what it should: then the tag was out of order.
    """
    return _Sources.read(before, days).record


def own_forecast(first: date, last: date) -> TrafficRecord:
    """The publisher's own figures for these days."""
    rows = Traffic.objects.filter(source=Traffic.Source.FORECAST, date__range=(first, last))
    return _record(split_other(_table(rows), past=False))


def fitted_forecast(as_of: date, confidence: int) -> FittedForecast | None:
    """The forecast from the days before `as_of`, or `None` if there are none."""
    return _fitted(history_revision(), as_of, confidence)


def backtest_site(today: date, confidence: int | None = None) -> Backtest:
    """How selling by the forecast would have gone on this site's own history."""
    confidence = confidence or Preferences.load().confidence
    return _backtested(history_revision(), today, confidence)


@lru_cache(maxsize=2)
def _fitted(_revision: str, as_of: date, confidence: int) -> FittedForecast | None:
    record = _Sources.read(as_of, HISTORY_DAYS).as_measured()
    timed = bool((record.history.hours < HOURS).any())
    try:
        forecast = fit(record.history, as_of.toordinal(), confidence / 100)
        return FittedForecast(forecast, record.segment_ids, timed)
    except NoHistory:
        return None


@lru_cache(maxsize=2)
def _backtested(_revision: str, today: date, confidence: int) -> Backtest:
    past = Traffic.objects.filter(date__lt=today).exclude(source=Traffic.Source.FORECAST)
    last = past.order_by("date").last()
    if last is None:
        raise Refusal(NO_TRAFFIC)
    record = _Sources.read(last.date + timedelta(days=1), HISTORY_DAYS).as_measured()
    try:
        return backtest(record.history, confidence / 100)
    except NoHistory as error:
        raise Refusal(str(error)) from error


@dataclass(frozen=True)
class _Sources:
    """The rows that stand, and where each came from."""

    record: TrafficRecord
    is_measured: Bools
    #: By the placement's code in the record.
    launches: Sequence[Launch]

    @classmethod
    def read(cls, before: date, days: int) -> "_Sources":
        rows = Traffic.objects.filter(date__gte=before - timedelta(days=days), date__lt=before)
        tables = (_table(rows.filter(source__in=sources)) for sources in _SOURCES)
        measured, imported = (split_other(table, past=True) for table in tables)
        record = _record(np.concatenate([measured, imported]))
        history, by_name = record.history, launches(before)
        first = np.unique(history.attributes[:, 0], return_index=True)[1]
        names = (v.get(PLACEMENT, "") for v in segment_values(record.segment_ids[first].tolist()))
        launched = [by_name[name] for name in names]

        placement = history.attributes[history.segment, 0]
        live_from = np.array([(each.live_from or before).toordinal() for each in launched])
        gaps = np.array([each.gap for each in launched])
        is_measured = np.arange(len(history.day)) < len(measured)
        trial = is_measured & (history.day < live_from[placement])
        weights = np.where(is_measured, 1.0 * ~trial, -IMPORTED_WEIGHT * gaps[placement])
        history_from = np.array([each.history_from.toordinal() for each in launched])
        keep = _better(history, is_measured, weights) & ~trial
        keep &= history.day >= history_from[placement]
        return cls(replace(record, history=history.select(keep)), is_measured[keep], launched)

    def as_measured(self) -> TrafficRecord:
        """The history as the tag would have counted it, which is what the forecast is to tell."""
        history = self.record.history
        placement = history.attributes[:, 0]
        gaps = np.array([launch.gap for launch in self.launches])[placement]
        views = history.views * np.where(self.is_measured, 1, gaps[history.segment])
        awaited = np.array([launch.awaited for launch in self.launches], dtype=bool)[placement]
        day, hour, segment = np.array(self._empty_hours(), dtype=np.int64).reshape(-1, 3).T
        history = History(
            np.append(history.day, day),
            np.append(history.first_hour, hour),
            np.append(history.hours, np.ones_like(hour)),
            np.append(history.segment, segment),
            np.append(views, np.zeros(len(day))),
            history.attributes,
            awaited,
        )
        return replace(self.record, history=history)

    def _empty_hours(self) -> list[tuple[int, int, int]]:
        """The day, hour and a segment for hours that the first measured days found empty.

        An hour that a file lacks may be cut off, but the tag counts around the clock. Only the
        hours before its very first count are in doubt.
        """
        history, empty = self.record.history, []
        timed = np.flatnonzero(history.hours < HOURS)
        placement = history.attributes[history.segment[timed], 0]
        for code, launch in enumerate(self.launches):
            rows = timed[placement == code]
            if not len(rows) or not (self.is_measured[rows] & (history.hours[rows] == 1)).all():
                continue
            days, seen = np.unique(history.day[rows]).tolist(), history.first_hour[rows]
            if len(days) >= DAYS_TO_RULE_OUT:
                continue
            whole = history.views[rows].sum() >= WHOLE_DAY_SHARE * (launch.imported or np.inf)
            hours = np.arange(0 if whole or len(days) > 1 else seen.min(), HOURS)
            segment = history.segment[rows[0]]
            empty += [(day, hour, segment) for day in days for hour in np.setdiff1d(hours, seen)]
        return empty


def _table(rows: QuerySet[Traffic]) -> Floats:
    values = rows.values_list("date", "first_hour", "hours", "segment_id", "pageviews")
    numbers = ((day.toordinal(), *rest) for day, *rest in values.iterator(chunk_size=20_000))
    return np.fromiter(numbers, dtype=np.dtype((np.float64, 5)))


def _record(table: Floats) -> TrafficRecord:
    (day, first_hour, hours, stored), views = table.T[:4].astype(np.int64), table.T[4]
    ids, segment = np.unique(stored, return_inverse=True)
    attributes = _codes(segment_values(ids.tolist()))
    return TrafficRecord(History(day, first_hour, hours, segment, views.copy(), attributes), ids)


def segment_values(ids: Iterable[int]) -> list[dict[str, str]]:
    """The recorded attributes of stored segments, the placement among them."""
    rows = Segment.objects.order_by().values_list("id", "placement__name", "values")
    known = {pk: {PLACEMENT: name, **values} if name else values for pk, name, values in rows}
    return [known[pk] for pk in ids]


def _codes(segments: list[dict[str, str]]) -> Ints:
    names = [PLACEMENT, *sorted({name for values in segments for name in values} - {PLACEMENT})]
    codes = np.full((len(segments), len(names)), UNRECORDED, dtype=np.int64)
    for column, name in enumerate(names):
        seen: dict[str, int] = {}
        for row, values in enumerate(segments):
            if name in values:
                codes[row, column] = seen.setdefault(values[name], len(seen))
    return codes


def _better(history: History, is_measured: Bools, weights: Floats) -> Bools:
    """The rows of the source that weighs more on each placement's day. Imports weigh negative."""
    placement = history.attributes[history.segment, 0]
    placement_day = history.day * (len(history.attributes) + 1) + placement
    _, group = np.unique(placement_day, return_inverse=True)
    lead = np.bincount(group, weights * history.views)
    keep: Bools = (lead[group] >= 0) == is_measured
    # A day of imported zeros, with nothing measured to beat it, is still a day of history.
    keep |= (lead[group] == 0) & (history.views == 0)
    return keep
