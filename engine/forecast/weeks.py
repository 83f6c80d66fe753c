"""Days gathered into weeks, free of weekday and season."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats
from engine.forecast import robust

# A day further than this many deviations from its week's median is pulled in.
REACH = 3.0
# This many times as far, it is left out.
FAR = 3.0
# With this many such days in eight weeks, traffic comes in bursts and every day counts.
HABIT_DAYS = 14
# After a gap this long, a week of new traffic replaces the old level.
LONG_GAP_WEEKS = 8


@dataclass(frozen=True)
class Weeks:
    """Page views on an average day, as [weeks, columns].

    Unknown weeks are closed up, so each column is NaN at first and then known to the last row.
    """

    arrived: Floats
    usual: Floats  # Without spikes and outages.
    weight: Floats  # The share of the week that is known.
    daily_noise: Floats  # [columns]: the relative deviation of a day from its week.

    @property
    def days(self) -> Floats:
        return np.asarray(7 * self.weight.sum(axis=0))


def gather_weeks(daily: Floats, factors: Floats) -> Weeks:
    """Daily page views as `Weeks`. `factors` says what weekday and season make of each day."""
    views = robust.by_week(daily)
    exposure = np.where(np.isfinite(views), robust.by_week(factors), 0)
    rates = robust.ratio(views, exposure, np.nan)
    # A day that is always quiet says little about its week.
    busy = np.where(exposure >= 0.3 * exposure.max(axis=0), rates, np.nan)
    centre = robust.median(busy)
    residuals = robust.ratio(busy - centre, centre, np.nan)[:, -26:]
    noise = robust.deviation(residuals.reshape(-1, daily.shape[1]))
    counting = robust.ratio(centre + 1, exposure)
    reach = REACH * np.sqrt((noise * centre) ** 2 + counting)
    # Far from the rest is a spike, an outage or a part of a day.
    far = np.abs(rates - centre) > FAR * reach
    kept = np.where(far, np.nan, np.clip(rates, centre - reach, centre + reach))

    usual = robust.mean(kept, exposure)
    arrived = robust.mean(rates, exposure)
    in_bursts = far[:, -8:].sum(axis=(0, 1)) >= HABIT_DAYS
    usual = np.where(in_bursts, arrived, np.where(np.isfinite(usual), usual, centre))
    weight = np.where(np.isfinite(usual), robust.count(views) / 7, 0)
    weight = np.where(_before_long_gap(weight), 0, weight)
    order = np.argsort(weight > 0, axis=0, kind="stable")
    arrived, usual = (
        np.take_along_axis(np.where(weight > 0, values, np.nan), order, axis=0)
        for values in (arrived, usual)
    )
    return Weeks(arrived, usual, np.take_along_axis(weight, order, axis=0), noise)


def _before_long_gap(weight: Floats) -> Bools:
    gap_ends = np.nansum(robust.trailing(weight, LONG_GAP_WEEKS), axis=0) == 0
    since = weight[::-1].cumsum(axis=0)[::-1]
    return np.logical_or.accumulate((gap_ends & (since > 0.99))[::-1], axis=0)[::-1]
