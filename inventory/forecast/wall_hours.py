"""How long the hours on the wall clock last. A clock change skips one, or runs through it twice."""

from datetime import date, datetime, timedelta

import numpy as np

from campaigns import clock
from campaigns.dayparts import HOURS
from engine.arrays import Floats
from engine.forecast import robust

_HOUR = timedelta(hours=1)
# Every zone changes its clock by, and at, a multiple of this.
_STEP = timedelta(minutes=15)


def hour_lengths(day: date) -> Floats:
    """[24]; in real hours."""
    end = clock.end_of(day)
    return np.ones(HOURS) if end - clock.start_of(day) == HOURS * _HOUR else _spent(day, end)


def hours_gone(day: date, moment: datetime) -> Floats:
    """[24]; the share of each of the day's hours that lies before `moment`."""
    if moment >= clock.end_of(day):
        return np.ones(HOURS)
    spent, lengths = _spent(day, moment), hour_lengths(day)
    passed = np.arange(HOURS) < np.flatnonzero(spent).max(initial=0)
    return robust.ratio(spent, lengths, passed.astype(float))


def _spent(day: date, until: datetime) -> Floats:
    spent, moment = np.zeros(HOURS), clock.start_of(day)
    while moment < until:
        spent[clock.local(moment).hour] += min(_STEP, until - moment) / _HOUR
        moment += _STEP
    return spent
