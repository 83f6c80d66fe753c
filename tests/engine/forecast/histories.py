"""Small histories for the forecast's tests."""

import numpy as np

from benchmarks.forecast_sites import FIRST_DAY, daily_history
from engine.forecast import History, fit

WEEK = np.array([1200.0, 1200, 1200, 1200, 1000, 600, 600])
DAY = (1.5 + np.sin(np.arange(24) / 24 * 2 * np.pi)) / 36


def weekly(days):
    """Exactly 1,000 on an average day, from a Monday."""
    return np.resize(WEEK, days)


def noisy(views, noise=0.05, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(views * rng.lognormal(0, noise, np.shape(views))).astype(float)


def timed_history(views, attributes=None, first_day=FIRST_DAY):
    """Rows from [days, equal parts of a day] or [days, parts, segments]. NaN makes no row."""
    table = views.reshape(*views.shape[:2], -1)
    if attributes is None:
        attributes = [(0, segment) for segment in range(table.shape[2])]
    day, part, segment = np.nonzero(np.isfinite(table))
    length = 24 // table.shape[1]
    hours = np.full_like(day, length)
    rows = table[day, part, segment]
    return History(first_day + day, part * length, hours, segment, rows, np.array(attributes))


def joined(*histories):
    names = ("day", "first_hour", "hours", "segment", "views")
    columns = (np.concatenate([getattr(h, name) for h in histories]) for name in names)
    return History(*columns, histories[0].attributes)


def outlook(views, days=28, attributes=None, confidence=0.9):
    """Expected and sellable for the days that follow daily `views`, as [days, segments]."""
    attributes = None if attributes is None else np.array(attributes)
    return following(daily_history(views, attributes), len(views), days, confidence)


def following(history, length, days=28, confidence=0.9):
    forecast = fit(history, FIRST_DAY + length, confidence)
    ahead = FIRST_DAY + length + np.arange(days)
    expected = forecast.expected(ahead)
    return expected, expected * forecast.sellable_share(ahead)
