"""The level of traffic and where it is heading, as it looked at the end of every past week."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.forecast import robust
from engine.forecast.weeks import Weeks

MEMORY_WEEKS = 26
# The weight of a week against the next, for the level and for the long-run level.
DECAY = 0.45
LONG_DECAY = 0.93
# Weeks further than this many deviations from the latest ones belong to another level.
REACH = 3.0
LONG_REACH = 6.0
# A trend counts for nothing below this many standard errors.
TREND_DOUBT = 2.0
# The share of a trend that carries on into each next week.
DAMPING = 0.9
# How much of the way back to the long-run level traffic goes, and how fast. The site's own record
# counts as much as this guess once it is PRIOR_WEEKS long.
REVERSION = 0.5
REVERSION_WEEKS = 8.0
PRIOR_WEEKS = 30.0
# A way back that leads up is believed by this share only.
RECOVERY = 0.5
# One low week may be a fall or a dip, so it is believed by this share.
FALL = 0.5
# One week under this share of the level is an outage.
OUTAGE = 0.1
# Added to a day's page views before a logarithm: one page view a week.
TRACE = 1 / 7


@dataclass(frozen=True)
class Levels:
    """The level of some series, and how it is moving, week by week.

    Each is [weeks, columns], and rests only on that week and those before it.

    All but `level` are logarithms of ratios.
    """

    level: Floats  # Page views on an average day.
    slope: Floats  # Growth in a week, as far as it is believed.
    pull: Floats  # The way that the level will go towards the long-run level.
    surge: Floats  # How far the level lies above the median of half a year.
    leap: Floats  # How far it lies above the last seven weeks, beyond what noise explains.
    decline: Floats  # The fall in a week, believed or not.
    slump: Floats  # How far the last week lies below the level, beyond what noise explains.

    def ahead(self, weeks: Floats, origins: slice = slice(None)) -> Floats:
        """An average day some weeks later, as [weeks ahead, origins, columns]."""
        steps = weeks[:, None, None]
        trend = self.slope[origins] * _trend_weeks(steps)
        return np.asarray(self.level[origins] * np.exp(trend + self.pull[origins] * _way(steps)))


def follow_levels(weeks: Weeks) -> Levels:
    logs = np.log(weeks.usual + TRACE)
    past = robust.trailing(logs, MEMORY_WEEKS)
    age = np.arange(MEMORY_WEEKS)[:, None, None]
    counting = 1 / (7 * np.nan_to_num(weeks.usual) + 1)
    moves = robust.deviation(past[:-1] - past[1:])
    noise = moves**2 + weeks.daily_noise**2 / 7 + 0.005**2  # A variance, like `counting`.
    growth, slope = _slope(past, noise + counting)

    carried = past + slope * age
    lately, usual = robust.median(carried[:3]), robust.median(carried)
    # Two weeks make a new level, but one is enough to show that the old one is back.
    centre = robust.median(np.stack([logs, lately, usual]))
    distance = (carried - centre) ** 2 / (noise + np.exp(-np.maximum(carried, centre)) / 7)
    known = np.nan_to_num(robust.trailing(weeks.weight, MEMORY_WEEKS))
    views = robust.trailing(weeks.usual, MEMORY_WEEKS) * np.exp(slope * age)
    # Thin traffic is mostly counting noise, which a longer memory averages out.
    thin = np.clip(2 * np.exp(-centre) / 7 / noise - 0.5, 0, 1)
    decay = DECAY + (LONG_DECAY - DECAY) * thin
    level = robust.mean(views, known * decay**age / (1 + (distance / REACH**2) ** 2))
    long_run = robust.mean(carried, known * LONG_DECAY**age / (1 + (distance / LONG_REACH**2) ** 2))

    now = np.log(level + TRACE)
    gap = long_run - now
    slump = np.maximum(now - logs - np.sqrt(noise + 4 * counting), 0) * weeks.weight
    fall = np.where(weeks.usual > OUTAGE * level, FALL * slump, 0)
    return Levels(
        level=level * np.exp(-fall),
        slope=slope,
        pull=gap * np.where(gap > 0, RECOVERY, 1) * _reversion(logs, now, slope, gap),
        surge=np.maximum(now - usual, 0),
        leap=np.maximum(now - robust.median(carried[:7]) - REACH * np.sqrt(noise + counting), 0),
        decline=np.maximum(-growth, 0),
        slump=slump - fall,
    )


def _trend_weeks(weeks: Floats | float) -> Floats:
    """How many weeks' worth of a damped trend have come after `weeks`."""
    return np.asarray(DAMPING * (1 - DAMPING**weeks) / (1 - DAMPING))


def _way(weeks: Floats | float) -> Floats:
    """The share of a pull that has come after `weeks`."""
    return np.asarray(1 - np.exp(-weeks / REVERSION_WEEKS))


def _slope(past: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The median growth in a week, and as much of it as stands clear of the noise.

    A single step up or down spoils only three of the changes, so it does not read as a trend.
    """
    changes = (past[:-3] - past[3:]) / 3
    growth = np.nan_to_num(robust.median(changes))
    samples = robust.count(changes)
    error = robust.ratio(robust.deviation(changes - growth) ** 2 + variance / 36, samples / 2)
    belief = np.clip(1 - robust.ratio(TREND_DOUBT**2 * error, growth**2, 1), 0, 1)
    growth = np.clip(growth * np.clip((samples - 3) / 4, 0, 1), -0.1, 0.05)
    return growth, np.nan_to_num(growth * belief)


def _reversion(logs: Floats, now: Floats, slope: Floats, gap: Floats) -> Floats:
    """The share of the gap to the long-run level that closed, two to six weeks on, so far."""
    came = robust.trailing(logs, 5).mean(axis=0) - robust.earlier(now + slope * _trend_weeks(4), 6)
    told = np.where(np.isfinite(came), robust.earlier(gap, 6) * _way(4), np.nan)
    # A regression in which the widest gaps do not outweigh the rest.
    heed = robust.ratio(told, np.abs(told) + robust.deviation(told))
    own = robust.ratio(np.nancumsum(heed * came, 0), np.nancumsum(heed * told, 0), REVERSION)
    samples = np.isfinite(came).cumsum(axis=0)
    trust = samples / (samples + PRIOR_WEEKS)
    return np.asarray(np.clip(REVERSION + trust * (own - REVERSION), 0, 1))
