"""Fit a forecast to history, from the whole site down to its segments."""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats
from engine.forecast import robust
from engine.forecast.dips import day_dips, hour_dips
from engine.forecast.history import History
from engine.forecast.history_table import HistoryTable, tabulate
from engine.forecast.hours import QUIET_VIEWS
from engine.forecast.model import Forecast
from engine.forecast.parts import choose_parts, recent_views, segment_weights
from engine.forecast.series import Shape, find_shape, project
from engine.forecast.unrecorded import restate

# Older days change nothing, so a caller need not load them.
HISTORY_DAYS = 3 * 365 + 60
# A weekday that has no row in this many weeks is not sold.
WEEKS_TO_MISS = 3
# Traffic that follows nothing but zeros is a launch, not a spike, after this many days.
LAUNCH_DAYS = 3


def fit(history: History, as_of: int, confidence: float = 0.9) -> Forecast:
    """Forecast from the rows before the day `as_of`."""
    table = tabulate(history, as_of, HISTORY_DAYS)
    return replace(fit_table(table, confidence), hour_dip=hour_dips(history, table, confidence))


def fit_table(table: HistoryTable, confidence: float) -> Forecast:
    if not 0.5 <= confidence < 1:
        raise ValueError(f"The confidence must be at least 0.5 and below 1, not {confidence}.")
    table = restate(table)
    recent, recent_totals, recent_days = recent_views(table)
    part = choose_parts(table, recent)
    parts, placements = int(part.max()) + 1, table.known.shape[1]
    placement = np.empty(parts, dtype=np.int64)
    placement[part] = table.placement
    daily = np.zeros((len(table.views), parts))
    for cut in part:
        daily += robust.add_up(table.views, cut, parts)
    daily[~table.known[:, placement]] = np.nan
    daily[_before_launch(daily)] = np.nan

    shape = _placement_shapes(daily[:, :placements], table.last_day).of(placement)
    if parts > placements:
        inherited = shape.of(np.arange(placements, parts))
        own = find_shape(daily[:, placements:], table.last_day, inherited)
        shape = shape.of(np.arange(placements)).beside(own)
    level, margin = project(daily, table.last_day, shape, confidence)
    weekday = shape.weekday[np.arange(table.first_day, table.last_day + 1) % 7]
    return Forecast(
        level=level * ~table.stopped()[placement],
        margin=margin,
        weekday=shape.weekday,
        season=shape.season.ahead,
        known_until=table.last_day - table.days_since_known()[placement],
        placement=placement,
        part=part,
        weight=segment_weights(table, recent, recent_totals, recent_days),
        offered=_offered_weekdays(table),
        hour_shares=table.hour_shares,
        days_known=int(table.reported().sum()),
        last_day=table.last_day,
        confidence=confidence,
        day_dip=day_dips(daily, weekday * np.exp(shape.season.past), confidence),
    )


def _before_launch(daily: Floats) -> Bools:
    """The zeros that an export has for the time before a site or a section existed."""
    before = ~np.logical_or.accumulate(daily > 0, axis=0)
    since = np.where(before, np.nan, daily)
    launched = (robust.count(since) >= LAUNCH_DAYS) & (robust.median(since) >= QUIET_VIEWS)
    return np.asarray(before & launched)


def _placement_shapes(totals: Floats, last_day: int) -> Shape:
    """Each placement's shape. A young or thin one leans on the placements that have run longest."""
    flat = Shape.flat(len(totals), 1)
    if totals.shape[1] == 1:
        return find_shape(totals, last_day, flat)
    # A sum over placements that come and go would show their comings and goings.
    days = robust.count(totals)
    site = totals[:, days >= 0.9 * days.max()].sum(axis=1, keepdims=True)
    parent = find_shape(site, last_day, flat)
    return find_shape(totals, last_day, parent.of(np.zeros(totals.shape[1], dtype=np.int64)))


def _offered_weekdays(table: HistoryTable) -> Bools:
    """The weekdays on which each placement may be sold.

    An export may leave out the days without traffic, and then it lacks the same ones weekly.
    """
    weekday = np.arange(table.first_day, table.last_day + 1) % 7
    seen = robust.add_up(table.known.T.astype(float), weekday, 7).T
    return np.asarray((seen > 0) | (seen.max(axis=0) < WEEKS_TO_MISS))
