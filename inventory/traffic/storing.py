"""The only writer of traffic."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Sum

from campaigns import clock
from campaigns.counters import accumulate, insert
from campaigns.dayparts import HOURS
from campaigns.locks import COUNTS, TRAFFIC, locked
from inventory.models import Traffic
from inventory.traffic.age import oldest_useful

#: Measured traffic is kept by the hour for this many days, and by the day after that.
HOURLY_DAYS = 91

_KEY = ("source", "date", "first_hour", "hours", "segment_id")


class Views(NamedTuple):
    """Page views of a stored segment in the hours from `first_hour` of a day."""

    date: date
    first_hour: int
    hours: int
    segment_id: int
    pageviews: int


def replace_traffic(
    source: Traffic.Source, days: Mapping[int, Iterable[date]], rows: Iterable[Views]
) -> int:
    """Store `rows` in place of what `source` has for `days`, which are given by placement id.

    Returns the page views that were replaced. Traffic is a fact, so it is never refused for what
    it does to contracts: those are flagged as at risk.
    """
    replaced = 0
    with locked(TRAFFIC):
        spans = {placement: _spans(dates) for placement, dates in days.items()}
        if source == Traffic.Source.IMPORTED:
            oldest = oldest_useful(clock.today())
            forget_estimates(pk for pk, own in spans.items() if own and own[-1][1] >= oldest)
        for placement, own in spans.items():
            for span in own:
                old = Traffic.objects.filter(
                    source=source, segment__placement=placement, date__range=span
                )
                replaced += old.aggregate(total=Sum("pageviews", default=0))["total"]
                old.delete()
        _insert(source, rows)
    return replaced


def forget_estimates(placements: Iterable[int]) -> None:
    """Remove what staff typed for the placements with these ids."""
    with locked(TRAFFIC):
        estimates = Traffic.objects.filter(source=Traffic.Source.ESTIMATED)
        estimates.filter(segment__placement__in=list(placements)).delete()


def add_measured(rows: Sequence[Views]) -> None:
    """Add to the page views that Adlot has counted itself."""
    if not rows:
        return
    source, days = Traffic.Source.MEASURED, {row.date for row in rows}
    with locked(COUNTS):
        stored = Traffic.objects.filter(
            source=source, date__in=days, first_hour__in={row.first_hour for row in rows}
        )
        new = (Traffic(source=source, **row._asdict()) for row in rows)
        accumulate(stored, new, _KEY, ["pageviews"])
        if min(days) < clock.today():
            with locked(TRAFFIC):
                pass  # The forecast reads past days only, so only they change its revision.


def merge_old_hours() -> None:
    """Sum measured hours older than `HOURLY_DAYS` into days, which keeps the table small."""
    source = Traffic.Source.MEASURED
    cutoff = clock.today() - timedelta(days=HOURLY_DAYS)
    old = Traffic.objects.filter(source=source, date__lt=cutoff, hours__lt=HOURS)
    for day in list(old.values_list("date", flat=True).distinct()):
        with locked(COUNTS), locked(TRAFFIC):
            rows = Traffic.objects.filter(source=source, date=day)
            views: dict[int, int] = defaultdict(int)
            for segment, pageviews in rows.values_list("segment_id", "pageviews"):
                views[segment] += pageviews
            rows.delete()
            _insert(source, (Views(day, 0, HOURS, *total) for total in views.items()))


def _spans(dates: Iterable[date]) -> list[tuple[date, date]]:
    """The first and last day of each run of consecutive days."""
    spans: list[tuple[date, date]] = []
    for day in sorted(set(dates)):
        joins = spans and (day - spans[-1][1]).days == 1
        spans.append((spans.pop()[0] if joins else day, day))
    return spans


def _insert(source: Traffic.Source, rows: Iterable[Views]) -> None:
    insert(Traffic, ("source", *Views._fields), ((source.value, *row) for row in rows))
