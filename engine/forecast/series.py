"""Forecast many daily series at once, each on its own evidence and its parent's shape."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.forecast import robust
from engine.forecast.level import follow_levels
from engine.forecast.margin import HORIZONS, safety_margins
from engine.forecast.season import Season, day_of_year, no_season, yearly_season
from engine.forecast.weekdays import weekday_factors
from engine.forecast.weeks import gather_weeks


@dataclass(frozen=True)
class Shape:
    """What repeats in some series: every week, and every year."""

    weekday: Floats
    season: Season

    @classmethod
    def flat(cls, days: int, columns: int) -> "Shape":
        return cls(np.ones((7, columns)), no_season(days, columns))

    def of(self, columns: Ints) -> "Shape":
        season = Season(self.season.ahead[:, columns], self.season.past[:, columns])
        return Shape(self.weekday[:, columns], season)

    def beside(self, other: "Shape") -> "Shape":
        season = Season(
            np.hstack([self.season.ahead, other.season.ahead]),
            np.hstack([self.season.past, other.season.past]),
        )
        return Shape(np.hstack([self.weekday, other.weekday]), season)


def find_shape(daily: Floats, last_day: int, parent: Shape) -> Shape:
    """`daily` is [days, columns] up to `last_day`, with NaN for an unknown day."""
    weekday = weekday_factors(daily, last_day, parent.weekday)
    factors = weekday[_days(daily, last_day) % 7]
    rates = robust.ratio(daily, np.where(factors > 0.25, factors, 0), np.nan)
    return Shape(weekday, yearly_season(rates, last_day, parent.season))


def project(daily: Floats, last_day: int, shape: Shape, confidence: float) -> tuple[Floats, Floats]:
    """An average day, and the safety margin under it, each as [horizons, columns]."""
    days = _days(daily, last_day)
    weekday = shape.weekday[days % 7]
    weeks = gather_weeks(daily, weekday * np.exp(shape.season.ahead[day_of_year(days)]))
    levels = follow_levels(weeks)
    path = levels.ahead(HORIZONS, slice(-1, None))[:, 0]
    if shape.season.ahead.any():
        # A season explains the years that it was taken from too well to judge errors by.
        weeks = gather_weeks(daily, weekday * np.exp(shape.season.past))
        levels = follow_levels(weeks)
    return np.nan_to_num(path), safety_margins(weeks, levels, confidence)


def _days(daily: Floats, last_day: int) -> Ints:
    return np.arange(last_day + 1 - len(daily), last_day + 1)
