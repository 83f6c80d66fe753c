"""How each day of the week compares with an average day."""

import numpy as np

from engine.arrays import Floats
from engine.forecast import robust

WEEKS = 12
# How far a weekday's factor is believed to lie from its parent's, before any evidence.
PRIOR_DEVIATION = 0.15
# With one week there is no telling pattern from noise, so this much noise is assumed.
ASSUMED_NOISE = 0.08
# A weekday that was seen once, at over this many average days, was a spike.
LONE_SPIKE = 2.0


def weekday_factors(daily: Floats, last_day: int, parent: Floats) -> Floats:
    """Factors that average 1, as [day % 7, columns]. Thin evidence leans on `parent`."""
    order = (last_day + 1 + np.arange(7)) % 7
    prior = parent[order]
    days = robust.by_week(daily)
    # The latest weeks with traffic, however long ago they were.
    latest = np.argsort(np.nansum(days, axis=0) > 0, axis=0, kind="stable")[-WEEKS:]
    days = np.take_along_axis(days, latest[None], axis=1)

    factors = prior
    for leeway in (3, 1.2, 1.2):
        level = _week_levels(days, factors, leeway)
        shares = robust.ratio(days, level, np.nan).swapaxes(0, 1)
        lone = (robust.count(shares) == 1) & (shares > LONE_SPIKE)
        shares[lone] = days.swapaxes(0, 1)[lone] = np.nan
        # Between two weeks that disagree, the parent has the casting vote.
        vote = np.where(robust.count(shares) == 2, prior, np.nan)
        centre = robust.median(np.concatenate([shares, vote[None]]))
        noise = robust.deviation((shares - centre).reshape(-1, daily.shape[1]))
        typical = np.nan_to_num(robust.median(np.where(level > 0, level, np.nan)))
        reach = 3 * np.sqrt(noise**2 + robust.ratio(centre + 1 / (typical + 1), typical))
        own = robust.mean(np.clip(shares, centre - reach, centre + reach))
        own = np.where(np.isfinite(own), own, prior)
        factors = robust.ratio(own, own.mean(axis=0), prior)

    weeks = np.maximum(robust.count(shares).mean(axis=0), 1)
    doubt = (noise**2 + robust.ratio(np.ones(1), typical) + ASSUMED_NOISE**2 / weeks**4) / weeks
    signal = (((factors - prior) ** 2).sum(axis=0) + PRIOR_DEVIATION**2 / weeks) / 6
    trust = np.clip(1 - robust.ratio(doubt, signal), 0, 1)
    return np.asarray(prior + trust * (factors - prior))[np.argsort(order)]


def _week_levels(days: Floats, factors: Floats, leeway: float) -> Floats:
    """An average day of each week. Its best day counts for at most `leeway` times the second."""
    exposure = np.where(np.isfinite(days), factors[:, None], 0)
    second = np.sort(np.nan_to_num(robust.ratio(days, exposure)), axis=0)[-2]
    ceiling = leeway * second * exposure
    capped = np.minimum(days, np.where(second > 0, ceiling + 3 * np.sqrt(ceiling + 1), np.inf))
    level = robust.ratio(np.nansum(capped, axis=0), exposure.sum(axis=0), np.nan)
    # A week with only a day or two says nothing of how days compare.
    return np.where(robust.count(days) >= 4, level, np.nan)
