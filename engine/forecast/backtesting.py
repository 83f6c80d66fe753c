"""Replay the forecast through a site's own history."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.forecast.history import History, NoHistory
from engine.forecast.model import fit

WARM_UP_DAYS = 28


@dataclass(frozen=True)
class Score:
    """How a way of selling did. All three are fractions."""

    error: float  # Absolute error of the forecast, over the real traffic.
    short: float  # Windows in which less arrived than was sold.
    sold: float  # Real traffic that was sold and delivered.


@dataclass(frozen=True)
class Backtest:
    """Page views of the whole site in each window."""

    first_day: Ints
    actual: Floats
    expected: Floats
    sellable: Floats
    four_week_mean: Floats

    @property
    def adlot(self) -> Score:
        return self.score(self.expected, self.sellable)

    @property
    def baseline(self) -> Score:
        """Selling the mean of the last four weeks."""
        return self.score(self.four_week_mean, self.four_week_mean)

    def score(self, forecast: Floats, sold: Floats) -> Score:
        total = max(self.actual.sum(), 1)
        return Score(
            error=float(np.abs(forecast - self.actual).sum() / total),
            short=float(np.mean(sold > self.actual + 0.5)),
            sold=float(np.minimum(sold, self.actual).sum() / total),
        )


def backtest(
    history: History, confidence: float = 0.9, lead: int = 7, window: int = 28, step: int = 7
) -> Backtest:
    """Every `step` days, forecast the `window` days that begin `lead` days later."""
    needed = WARM_UP_DAYS + lead + window
    if not len(history.day) or np.ptp(history.day) + 1 < needed:
        raise NoHistory(f"A backtest needs at least {needed} days of traffic history.")
    start = history.day.min()
    daily = np.bincount(history.day - start, history.views)
    origins = np.arange(WARM_UP_DAYS, len(daily) - lead - window + 1, step)
    rows = []
    for origin in origins:
        forecast = fit(history, start + origin, confidence)
        days = origin + lead + np.arange(window)
        expected = forecast.expected(start + days)
        sellable = expected * forecast.sellable_share(start + days)
        mean = daily[origin - 28 : origin].mean()
        rows.append((daily[days].sum(), expected.sum(), sellable.sum(), mean * window))
    return Backtest(start + origins + lead, *np.array(rows).T)
