"""Builds the outlook from what is stored."""

from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

import numpy as np
from django.db.models import Max

from campaigns import clock
from campaigns.dayparts import HOURS, Dayparts
from campaigns.errors import Refusal
from campaigns.models import Placement, Preferences
from campaigns.names import DAYPART, PLACEMENT
from campaigns.targeting import Targeting
from campaigns.wording import listed, long_date
from engine.arrays import Floats, Ints
from engine.forecast import Spread
from inventory.forecast.grid import Grid
from inventory.forecast.outlook import TrafficOutlook
from inventory.forecast.segments import Segments, matching_days
from inventory.models import Adjustment, Traffic
from inventory.traffic.age import FORECAST_DAYS
from inventory.traffic.history import (
    FittedForecast,
    fitted_forecast,
    own_forecast,
    segment_values,
)
from inventory.traffic.launch import history_revision, launches

#: The publisher's own forecast is read this far past today.
MAX_DAYS = 1100
#: With less history than this, or history that ended longer ago, sellers are told so.
THIN_DAYS = 14

_Adjustment = tuple[date, date, str, Decimal | None, int | None]


def load_outlook(first_day: date | None = None) -> TrafficOutlook:
    """The outlook from `first_day` (today) on, which uses only the history before that day."""
    first_day = first_day or clock.today()
    preferences = Preferences.load()
    adjustments = Adjustment.objects.filter(end__gte=first_day)
    return _outlook(
        history_revision(),
        first_day,
        preferences.confidence,
        preferences.dayparts,
        frozenset(Placement.objects.filter(active=True).values_list("name", flat=True)),
        tuple(adjustments.values_list("start", "end", "targeting", "factor", "total")),
    )


def forecast_views(
    start: date, end: date, targeting: Targeting, as_of: date | None = None
) -> tuple[int, int, TrafficOutlook]:
    """The expected and the sellable page views, from the history before `as_of`.

    By default that is today, or `start` if that is earlier.
    """
    if as_of and as_of > start:
        raise Refusal("A forecast looks ahead: choose an as-of day that is not after the start.")
    outlook = load_outlook(as_of or min(start, clock.today()))
    if outlook.horizon is None and Traffic.objects.exists():
        raise Refusal(
            f"There is no traffic data before {long_date(outlook.first_day)} to forecast from. "
            "Choose a later day, or import earlier traffic."
        )
    outlook.require_traffic(start, end, targeting)
    return (*outlook.totals(start, end, targeting), outlook)


@lru_cache(maxsize=2)
def _outlook(
    _revision: str,
    first_day: date,
    confidence: int,
    dayparts: Dayparts,
    placements: frozenset[str],
    adjustments: tuple[_Adjustment, ...],
) -> TrafficOutlook:
    fitted = fitted_forecast(first_day, confidence)
    horizon = _horizon(first_day, fitted)
    last_day = max(first_day, horizon or first_day)
    own = own_forecast(first_day, last_day)
    ids = np.union1d(own.segment_ids, fitted.segment_ids if fitted else own.segment_ids)
    stored = segment_values(ids.tolist())
    days = np.arange(first_day.toordinal(), last_day.toordinal() + 1)

    grid = Grid.empty(days, ids, Segments(stored).column(PLACEMENT)[1], dayparts)
    if fitted:
        grid.add_forecast(fitted)
    grid.overlay(own)

    in_use = np.array([values[PLACEMENT] in placements for values in stored], dtype=bool)
    row, part = np.nonzero(grid.expected.any(axis=0) & in_use[:, None])
    segments = Segments(
        [{**stored[r], DAYPART: dayparts.names[p]} for r, p in zip(row, part, strict=True)]
    )
    expected, sellable = grid.expected[:, row, part], grid.sellable[:, row, part]
    for adjustment in adjustments:
        _adjust(adjustment, days, segments, expected, sellable)
    hours = (grid.first_day_hours[row] + 1e-12) * grid.part_hours[part]
    return TrafficOutlook(
        first_day=first_day,
        horizon=horizon,
        segments=segments,
        keys=ids[row] * HOURS + np.array(dayparts.starts)[part],
        expected=expected,
        sellable=sellable,
        hour_shares=hours / hours.sum(axis=1, keepdims=True),
        cautions=_cautions(first_day, fitted, placements) + _trials(first_day, placements),
        knows_hours=bool((own.history.hours < HOURS).any() or (fitted and fitted.timed)),
        own=grid.own[:, grid.placement[row]],
        timed=grid.timed[grid.placement[row]],
        spread=_spread(fitted, days, ids[row], expected) if fitted else None,
    )


def _spread(fitted: FittedForecast, days: Ints, ids: Ints, expected: Floats) -> Spread:
    """`ids` has the stored segment of each column of `expected`."""
    known = np.isin(ids, fitted.segment_ids)
    segment = np.searchsorted(fitted.segment_ids, ids) * known
    return Spread.of(fitted.forecast, days, segment, expected.sum(axis=0) * known)


def _horizon(first_day: date, fitted: FittedForecast | None) -> date | None:
    own = Traffic.objects.filter(source=Traffic.Source.FORECAST).aggregate(last=Max("date"))
    ends: list[date] = [own["last"]] if own["last"] else []
    if fitted:
        ends.append(date.fromordinal(fitted.forecast.last_day + FORECAST_DAYS))
    elif past := Traffic.objects.filter(date__lt=first_day).order_by("date").last():
        ends.append(min(past.date + timedelta(days=FORECAST_DAYS), first_day - timedelta(days=1)))
    return min(max(ends), first_day + timedelta(days=MAX_DAYS)) if ends else None


def _adjust(
    adjustment: _Adjustment, days: Ints, segments: Segments, expected: Floats, sellable: Floats
) -> None:
    start, end, text, factor, total = adjustment
    targeting = Targeting.parse(text)
    running = matching_days(days, start, end, targeting)
    cells = np.ix_(running, segments.matching(targeting))
    if factor is not None:
        scale = float(factor)
    else:
        # Days that are past, or beyond the horizon, keep their part of the total.
        flight = np.arange(start.toordinal(), end.toordinal() + 1)
        part = running.sum() / max(1, matching_days(flight, start, end, targeting).sum())
        scale = (total or 0) * part / (expected[cells].sum() or 1)
    expected[cells] *= scale
    sellable[cells] *= scale


def _cautions(
    first_day: date, fitted: FittedForecast | None, placements: frozenset[str]
) -> tuple[str, ...]:
    if fitted is None:
        return ()
    launched = {name: launch for name, launch in launches(first_day).items() if name in placements}
    guessed = [f"“{name}”" for name, x in launched.items() if x.estimated and not x.live]
    cautions = []
    if guessed:
        cautions.append(
            f"The forecast for {listed(guessed)} rests on a typed estimate, so Adlot sells "
            "cautiously. The tag corrects it after a whole day."
        )
        if len(guessed) == sum(bool(x.imported or x.live) for x in launched.values()):
            return tuple(cautions)  # There is no history to call short or old.
    known, last = fitted.forecast.days_known, date.fromordinal(fitted.forecast.last_day)
    if known < THIN_DAYS:
        cautions.append(
            f"The forecast rests on only {known} day{'s' * (known != 1)} of history, under two "
            "weeks, so Adlot sells cautiously. Import more traffic to sell more."
        )
    if (first_day - last).days > THIN_DAYS:
        cautions.append(f"The traffic history ends on {long_date(last)}. Import newer traffic.")
    return tuple(cautions)


def _trials(first_day: date, placements: frozenset[str]) -> tuple[str, ...]:
    names = [
        f"“{name}”"
        for name, launch in launches(first_day).items()
        if name in placements and not launch.live and launch.measured and launch.imported
        if not launch.estimated
    ]
    if not names:
        return ()
    return (
        f"Not live yet, and so sold from imported history: {listed(names)}. Once the tag is on "
        "all of a placement’s pages, give it a live date.",
    )
