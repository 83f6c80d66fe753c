"""The level of traffic and where it is heading, as it looked at the end of every past week."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.forecast import robust
from engine.forecast.weeks import Weeks

MEMORY_WEEKS = 26
DECAY = 0.55
# Weeks further than this many deviations from the latest three belong to another level.
REACH = 3.0
LONG_REACH = 6.0
# The share of a trend that carries on into each next week.
DAMPING = 0.93
TREND_DOUBT = 2.0
# How much of the way back to the long-run level traffic goes, and how fast.
REVERSION = 0.6
REVERSION_WEEKS = 4.0
FALL = 0.5
OUTAGE = 0.1
# Added to a day's page views before a logarithm: one page view a week.
TRACE = 1 / 7


@dataclass(frozen=True)
class Levels:
    """Each is [weeks, columns], and rests only on that week and those before it."""

    level: Floats
    slope: Floats  # Relative growth in a week.
    pull: Floats  # The logarithm of the long-run level over this one.
    surge: Floats  # The logarithm of this level over the median of half a year, if above.
    slump: Floats  # How far the last week lies below this level, beyond what noise explains.

    def ahead(self, weeks: Floats, origins: slice = slice(None)) -> Floats:
        """An average day some weeks later, as [weeks ahead, origins, columns]."""
        steps = weeks[:, None, None]
        trend = self.slope[origins] * DAMPING * (1 - DAMPING**steps) / (1 - DAMPING)
        back = self.pull[origins] * REVERSION * (1 - np.exp(-steps / REVERSION_WEEKS))
        return np.asarray(self.level[origins] * np.exp(trend + back))


def follow_levels(weeks: Weeks) -> Levels:
    logs = np.log(weeks.usual + TRACE)
    past = robust.trailing(logs, MEMORY_WEEKS)
    age = np.arange(MEMORY_WEEKS)[:, None, None]
    counting = 1 / (7 * np.nan_to_num(weeks.usual) + 1)
    moves = robust.deviation(past[:-1] - past[1:])
    noise = np.sqrt(moves**2 + weeks.daily_noise**2 / 7 + 0.005**2)
    slope = _slope(past, np.sqrt(noise**2 + counting))

    carried = past + slope * age
    centre = robust.median(carried[:3])
    spread = np.sqrt(noise**2 + 1 / (7 * np.exp(np.maximum(carried, centre))))
    distance = np.abs(carried - centre) / spread
    known = np.nan_to_num(robust.trailing(weeks.weight, MEMORY_WEEKS))
    views = robust.trailing(weeks.usual, MEMORY_WEEKS) * np.exp(slope * age)
    # Thin traffic is mostly counting noise, which a longer memory averages out.
    decay = DECAY + (0.9 - DECAY) * np.clip(2 / (7 * np.exp(centre)) / noise**2 - 0.5, 0, 1)
    level = robust.mean(views, known * decay**age * _nearness(distance / REACH))
    long_run = robust.mean(carried, known * 0.93**age * _nearness(distance / LONG_REACH))

    # One low week may be a fall or a dip. A week of next to nothing is an outage.
    slump = np.maximum(np.log(level + TRACE) - logs - np.sqrt(noise**2 + 4 * counting), 0)
    believed = np.where(weeks.usual > OUTAGE * level, FALL * weeks.weight * slump, 0)
    now = np.log(level + TRACE)
    return Levels(
        level=level * np.exp(-believed),
        slope=slope,
        pull=long_run - now,
        surge=np.maximum(now - robust.median(carried), 0),
        slump=slump - believed,
    )


def _nearness(distance: Floats) -> Floats:
    """About 1 up to a distance of 1, then falling fast."""
    return np.asarray(1 / (1 + np.square(np.square(distance))))


def _slope(past: Floats, noise: Floats) -> Floats:
    """The median growth over three weeks, shrunk unless it stands clear of the noise.

    A single step up or down spoils only three of the changes, so it does not read as a trend.
    """
    changes = (past[:-3] - past[3:]) / 3
    slope = np.nan_to_num(robust.median(changes))
    samples = robust.count(changes)
    error = np.hypot(robust.deviation(changes - slope), noise / 6) / np.sqrt(samples / 2 + 1e-9)
    belief = np.clip(1 - robust.ratio((TREND_DOUBT * error) ** 2, slope**2, 1), 0, 1)
    return np.asarray(np.clip(slope * belief * np.clip((samples - 3) / 4, 0, 1), -0.1, 0.05))
