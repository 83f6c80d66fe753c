"""How far a single day, or a part of one, falls below the traffic around it.

A dip is the share of the page views that is missing, and is not exceeded with the confidence.
"""

import numpy as np

from engine.arrays import Floats
from engine.forecast import robust
from engine.forecast.history import History
from engine.forecast.history_table import HistoryTable
from engine.forecast.hours import PROFILE_DAYS
from engine.forecast.level import TRACE
from engine.forecast.margin import lower_tail

DIP_DAYS = 26 * 7
# A weekday with under this share of the busiest one's traffic is too quiet to judge by.
QUIET_DAY = 0.3
QUARTER_HOURS = 6


def day_dips(daily: Floats, factors: Floats, confidence: float) -> Floats:
    """[columns]; a day against its week's median. `factors` are those of weekday and season."""
    views, factors = robust.by_week(daily[-DIP_DAYS:]), robust.by_week(factors[-DIP_DAYS:])
    busy = factors >= QUIET_DAY * np.nan_to_num(factors).max(axis=0)
    rates = robust.ratio(views, np.where(busy, factors, 0), np.nan) + TRACE
    return _dips(rates / robust.median(rates), confidence)


def hour_dips(history: History, table: HistoryTable, confidence: float) -> Floats:
    """[placements]; a quarter of a day against the hour profile. 0 without times of day."""
    placements = table.known.shape[1]
    age = table.last_day - history.day
    rows = history.select(
        (age >= 0) & (age < PROFILE_DAYS) & (history.hours < 24) & (history.views > 0)
    )
    shape = 24, PROFILE_DAYS, placements
    cell = rows.first_hour % 24, table.last_day - rows.day, table.placement[rows.segment]
    came = robust.tally(np.ravel_multi_index(cell, shape), rows.views, int(np.prod(shape)))

    size = table.views[-PROFILE_DAYS:].sum(axis=0)
    profile = robust.add_up(table.hour_shares.T * size, table.placement, placements)
    # Two days of it, since a row may run past midnight.
    until = np.vstack([np.zeros(placements), profile, profile]).cumsum(axis=0)
    due = np.zeros(shape)
    due[cell] = until[cell[0] + rows.hours, cell[2]] - until[cell[0], cell[2]]

    came, due = (v.reshape(-1, QUARTER_HOURS, *shape[1:]).sum(axis=1) for v in (came, due))
    whole_day = robust.ratio(came.sum(axis=0), due.sum(axis=0))
    return _dips(robust.ratio(came, due * whole_day, np.nan), confidence)


def _dips(ratios: Floats, confidence: float) -> Floats:
    errors = np.log(ratios).reshape(-1, ratios.shape[-1])
    return np.asarray(1 - np.exp(-np.maximum(lower_tail(errors, np.ones(1), confidence), 0)))
