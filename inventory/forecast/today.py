"""The outlook at one moment: today's arrivals correct the rest of today.

Selling and pacing differ in what they leave alone. An own forecast is sold at face value, and a
placement that only testers visit is sold as imported. Both are paced by what arrives.
"""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Self

import numpy as np
from django.db.models import QuerySet, Sum

from campaigns import clock
from campaigns.dayparts import HOURS
from campaigns.models import Preferences
from campaigns.names import BUILT_IN, PLACEMENT
from engine.arrays import Floats
from engine.forecast import robust
from engine.forecast.arrivals import LEAST, Correction, correct_day, lasting_gap, share_factors
from inventory.forecast.loading import load_outlook
from inventory.forecast.outlook import TrafficOutlook
from inventory.forecast.segments import Segments
from inventory.forecast.wall_hours import hours_gone
from inventory.models import Adoption, Traffic
from inventory.traffic.history import segment_values
from inventory.traffic.launch import RECENT_DAYS, TEST_SHARE, Launch, daily_views, launches

#: How far a day is taken to stray from the publisher's own figure for it.
OWN_FORECAST_NOISE = 0.1


def current_outlook(now: datetime, moment: datetime, *, pacing: bool = False) -> TrafficOutlook:
    """Today's outlook, with its first day scaled so that what is left at `moment` is right.

    Selling goes by whole hours of arrivals, so that a quote still holds when the form is saved.
    """
    today = clock.local(now).date()
    outlook = load_outlook(today)
    if not len(outlook.segments):
        return outlook
    if pacing:
        outlook = _own_forecast_as_it_arrives(outlook)
    arrivals = _Arrivals.until(now if pacing else _start_of_hour(now))
    expected, sellable = _first_day(outlook, arrivals, moment, pacing)
    if (expected == outlook.expected[0]).all() and (sellable == outlook.sellable[0]).all():
        return outlook
    return replace(
        outlook,
        expected=np.vstack([expected, outlook.expected[1:]]),
        sellable=np.vstack([sellable, outlook.sellable[1:]]),
    )


def arrivals_revision(now: datetime) -> object:
    """Changes with the arrivals that selling goes by."""
    until = _start_of_hour(now)
    return until, _rows_before(until).aggregate(views=Sum("pageviews"))["views"]


@dataclass(frozen=True)
class _Arrivals:
    """Today's measured page views."""

    rows: QuerySet[Traffic]
    #: By placement name, [24].
    hourly: dict[str, Floats]
    #: [24]; the share of each hour that has been counted.
    counted: Floats

    @classmethod
    def until(cls, moment: datetime) -> Self:
        """Hours since the site's last count are left out: the roll-up may be behind."""
        hourly: dict[str, Floats] = {}
        rows, last = _rows_before(moment), -1
        sums = rows.values_list("segment__placement__name", "first_hour").annotate(Sum("pageviews"))
        for name, hour, views in sums:
            hourly.setdefault(name, np.zeros(HOURS))[hour] = views
            last = max(last, hour)
        gone = hours_gone(clock.local(moment).date(), moment)
        return cls(rows, hourly, gone * (np.arange(HOURS) <= last))


def _start_of_hour(now: datetime) -> datetime:
    time = clock.local(now)
    return now - timedelta(minutes=time.minute, seconds=time.second, microseconds=time.microsecond)


def _rows_before(moment: datetime) -> QuerySet[Traffic]:
    day = clock.local(moment).date()
    hours = np.flatnonzero(hours_gone(day, moment)).tolist()
    return Traffic.objects.filter(
        source=Traffic.Source.MEASURED, date=day, hours=1, first_hour__in=hours
    )


def _first_day(
    outlook: TrafficOutlook, arrivals: _Arrivals, moment: datetime, pacing: bool
) -> tuple[Floats, Floats]:
    """The expected and the sellable page views of each segment."""
    names, placement = outlook.segments.column(PLACEMENT)
    expected, sellable = outlook.expected[0].copy(), outlook.sellable[0].copy()
    hourly = expected[:, None] * outlook.hour_shares
    left = 1 - hours_gone(outlook.first_day, moment)
    # A segment is scaled as its hours to come are or, once it is over, as all of them.
    ahead = outlook.hour_shares * left
    hours = np.where(ahead.any(axis=1, keepdims=True), ahead, outlook.hour_shares)
    confidence, launched = Preferences.load().confidence / 100, launches(outlook.first_day)
    is_own = np.broadcast_to(outlook.own, outlook.expected.shape)[0]
    is_timed = np.broadcast_to(outlook.timed, len(expected))
    due = np.zeros(len(expected))
    for number, name in enumerate(names):
        members = np.flatnonzero(placement == number)
        usual, came = hourly[members].sum(axis=0), arrivals.hourly.get(name, np.zeros(HOURS))
        watched = _watched(launched[name], came, arrivals.counted)
        if not (pacing or launched[name].live) and came.sum() < TEST_SHARE * (usual @ watched):
            came = watched = np.zeros(HOURS)
        if is_own[members].any() and not (pacing and watched.any()):
            continue
        timed = bool(is_timed[members].any())
        correction = correct_day(came, usual, watched, left, timed=timed, confidence=confidence)
        due[members] = hourly[members] @ watched
        expected[members], sellable[members] = _corrected(
            expected[members], sellable[members], hours[members], correction
        )
    shares = _value_factors(outlook, due, arrivals) if due.any() else 1
    return expected * shares, sellable * shares


def _watched(launch: Launch, came: Floats, counted: Floats) -> Floats:
    """[24]; the counted hours, from the first with a page view unless a whole day was measured."""
    tagged = launch.live_from is not None and (launch.day - launch.live_from).days > 1
    return counted if tagged else counted * (came.cumsum() > 0)


def _corrected(
    expected: Floats, sellable: Floats, hours: Floats, correction: Correction
) -> tuple[Floats, Floats]:
    """Some segments' page views, scaled by their `hours`, which are weights as [segments, 24].

    As far as the arrivals are believed, their own margin replaces up to half of the forecast's.
    """
    safe = robust.ratio(sellable, expected)
    anew = np.minimum(np.sqrt(safe), np.exp(-correction.margin))
    likely, cautious = (
        (hours * factors).sum(axis=1) / hours.sum(axis=1)
        for factors in (correction.likely, correction.cautious)
    )
    sellable = sellable * cautious * robust.ratio(anew, safe, 1) ** correction.belief
    return np.maximum(expected * likely, sellable), sellable


def _value_factors(outlook: TrafficOutlook, due: Floats, arrivals: _Arrivals) -> Floats:
    """[segments]; how each attribute value does against the rest of its placement."""
    segments, today = outlook.segments, outlook.first_day
    factors = np.ones(len(segments))
    # Until a value was adopted today, its page views were counted as `other`.
    changed = Adoption.objects.filter(date=today).values_list("value__attribute__name", flat=True)
    attributes = sorted({name for v in segments.values for name in v} - {*BUILT_IN, *changed})
    if not attributes:
        return factors
    sums = dict(arrivals.rows.values_list("segment_id").annotate(Sum("pageviews")))
    both = Segments([*segments.values, *segment_values(sums)])
    came = np.append(np.zeros(len(segments)), np.array(list(sums.values()), dtype=float))
    placement = both.column(PLACEMENT)[1]
    for attribute in attributes:
        values, value = both.column(attribute)
        keys, group = np.unique(placement * (len(values) + 1) + value + 1, return_inverse=True)
        parent, recorded = keys // (len(values) + 1), keys % (len(values) + 1) > 0
        forecast = group[: len(segments)]
        factors *= share_factors(
            robust.tally(group, came, len(keys)) * recorded,
            robust.tally(forecast, due * factors, len(keys)) * recorded,
            parent,
        )[forecast]
    return np.maximum(factors, LEAST)


def _own_forecast_as_it_arrives(outlook: TrafficOutlook) -> TrafficOutlook:
    """Lower the publisher's own figures by as much as the last days fell short of theirs."""
    if not np.any(outlook.own):
        return outlook
    names, placement = outlook.segments.column(PLACEMENT)
    gaps = _own_gaps(names, outlook.first_day)[placement]
    if (gaps == 1).all():
        return outlook
    scale = np.where(outlook.own, gaps, 1)
    return replace(outlook, expected=outlook.expected * scale, sellable=outlook.sellable * scale)


def _own_gaps(placements: list[str], today: date) -> Floats:
    recent = Traffic.objects.filter(date__gte=today - timedelta(days=RECENT_DAYS), date__lt=today)
    measured = daily_views(recent.filter(source=Traffic.Source.MEASURED))
    forecast = daily_views(recent.filter(source=Traffic.Source.FORECAST))
    launched, gaps = launches(today), []
    for name in placements:
        live_from = launched[name].live_from or today
        pairs = [
            (views, forecast[name][day])
            for day, views in measured[name].items()
            if day > live_from and 0 < TEST_SHARE * forecast[name].get(day, 0) <= views
        ]
        came, due = np.array(pairs, dtype=float).reshape(-1, 2).T
        gaps.append(min(1, lasting_gap(came, due, OWN_FORECAST_NOISE)))
    return np.array(gaps)
