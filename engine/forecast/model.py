"""Fit a forecast to history."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.forecast.history import History, NoHistory


@dataclass(frozen=True)
class Forecast:
    """Only arrays and scalars, so that `Forecast(**fields)` rebuilds a stored one."""

    level: Floats
    share: float
    hour_shares: Floats
    days_known: int
    last_day: int

    def expected(self, days: Ints) -> Floats:
        """Page views a day, as [days, segments]."""
        return np.tile(self.level, (len(days), 1))

    def sellable_share(self, days: Ints) -> Floats:
        """The share of the expected page views that is safe to sell, as [days, segments]."""
        return np.full((len(days), len(self.level)), self.share)


def fit(history: History, as_of: int, confidence: float = 0.9) -> Forecast:
    """Forecast from the rows before the day `as_of`."""
    past = history.select(history.day < as_of)
    days = np.unique(past.day)
    if not len(days):
        raise NoHistory("There is no traffic history to forecast from.")
    recent = past.select(past.day >= days[-28:][0])
    hourly = np.zeros((len(history.attributes), 24))
    for hour in range(24):
        rows = recent.select(
            (recent.first_hour <= hour) & (hour < recent.first_hour + recent.hours)
        )
        hourly[:, hour] = np.bincount(rows.segment, rows.views / rows.hours, len(hourly))
    totals = hourly.sum(axis=1, keepdims=True)
    shares = np.divide(hourly, totals, out=np.full_like(hourly, 1 / 24), where=totals > 0)
    level = totals[:, 0] / len(days[-28:])
    daily = np.bincount(np.searchsorted(days[-28:], recent.day), recent.views)
    share = min(1.0, np.quantile(daily, 1 - confidence) / daily.mean()) if daily.any() else 1.0
    return Forecast(level, float(share), shares, len(days), int(days[-1]))
