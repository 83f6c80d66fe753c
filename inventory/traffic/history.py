"""Stored traffic as arrays, and the forecast fitted to it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from django.db.models import QuerySet

from campaigns.errors import Refusal
from campaigns.locks import TRAFFIC, revision
from campaigns.models import Preferences, Segment
from campaigns.names import PLACEMENT
from engine.arrays import Bools, Ints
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
from inventory.models import Traffic

NO_TRAFFIC = (
    "There is no traffic data yet. Import an analytics export or your own forecast "
    "(Import, or the `import_traffic` command), or let the tag count for a day."
)

#: Of a day's two records, the one with more views stands, after imported views are weighed so.
IMPORTED_WEIGHT = 0.5

_SOURCES = (Traffic.Source.MEASURED, Traffic.Source.IMPORTED)


@dataclass(frozen=True)
class TrafficRecord:
    """Rows of traffic, and the stored segments that their `segment` column indexes."""

    history: History
    segment_ids: Ints


@dataclass(frozen=True)
class FittedForecast:
    forecast: Forecast
    segment_ids: Ints


def past_traffic(before: date, days: int = HISTORY_DAYS) -> TrafficRecord:
    """The history of the `days` before a day.

    Imported and measured traffic never add up: each placement's day comes from one of them. That is
    the measured one, since analytics also counts pages that never ask for an ad, unless it saw
    under half as much: then the tag was missing from pages or hours.
    """
    since = before - timedelta(days=days)
    rows = Traffic.objects.filter(date__gte=since, date__lt=before)
    measured, imported = (_table(rows.filter(source=source)) for source in _SOURCES)
    record = _record(np.concatenate([measured, imported]))
    is_measured = np.arange(len(record.history.day)) < len(measured)
    return TrafficRecord(
        record.history.select(_better(record.history, is_measured)), record.segment_ids
    )


def own_forecast(first: date, last: date) -> TrafficRecord:
    """The publisher's own figures for these days."""
    rows = Traffic.objects.filter(source=Traffic.Source.FORECAST, date__range=(first, last))
    return _record(_table(rows))


def fitted_forecast(as_of: date, confidence: int) -> FittedForecast | None:
    """The forecast from the days before `as_of`, or `None` if there are none."""
    return _fitted(revision(TRAFFIC), as_of, confidence)


def backtest_site(today: date, confidence: int | None = None) -> Backtest:
    """How selling by the forecast would have gone on this site's own history."""
    confidence = confidence or Preferences.load().confidence
    return _backtested(revision(TRAFFIC), today, confidence)


@lru_cache(maxsize=2)
def _fitted(_revision: str, as_of: date, confidence: int) -> FittedForecast | None:
    record = past_traffic(as_of)
    try:
        return FittedForecast(
            fit(record.history, as_of.toordinal(), confidence / 100), record.segment_ids
        )
    except NoHistory:
        return None


@lru_cache(maxsize=2)
def _backtested(_revision: str, today: date, confidence: int) -> Backtest:
    last = Traffic.objects.filter(source__in=_SOURCES, date__lt=today).order_by("date").last()
    if last is None:
        raise Refusal(NO_TRAFFIC)
    try:
        return backtest(past_traffic(last.date + timedelta(days=1)).history, confidence / 100)
    except NoHistory as error:
        raise Refusal(str(error)) from error


def _table(rows: QuerySet[Traffic]) -> Ints:
    values = rows.values_list("date", "first_hour", "hours", "segment_id", "pageviews")
    numbers = ((day.toordinal(), *rest) for day, *rest in values.iterator(chunk_size=20_000))
    return np.fromiter(numbers, dtype=np.dtype((np.int64, 5)))


def _record(table: Ints) -> TrafficRecord:
    day, first_hour, hours, stored, views = table.T
    ids, segment = np.unique(stored, return_inverse=True)
    attributes = _codes(segment_values(ids.tolist()))
    return TrafficRecord(
        History(day, first_hour, hours, segment, views.astype(float), attributes), ids
    )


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


def _better(history: History, is_measured: Bools) -> Bools:
    placement = history.attributes[history.segment, 0]
    placement_day = history.day * (len(history.attributes) + 1) + placement
    _, group = np.unique(placement_day, return_inverse=True)
    lead = np.bincount(
        group, np.where(is_measured, history.views, -IMPORTED_WEIGHT * history.views)
    )
    keep: Bools = (lead[group] >= 0) == is_measured
    # A day of imported zeros, with nothing measured to beat it, is still a day of history.
    keep |= (lead[group] == 0) & (history.views == 0)
    return keep
