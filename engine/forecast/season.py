"""The yearly season, believed as far as one year repeats another."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from engine.arrays import Floats, Ints
from engine.forecast import robust

YEAR = 365
MIN_OVERLAP_DAYS = 42
# Years are compared by their changes over these spans, which is what a forecast has to get right.
SPANS = (14, 42)
# A correlation counts for nothing below this many standard errors.
DOUBT = 0.5
SMOOTHING_DAYS = 9


@dataclass(frozen=True)
class Season:
    """The yearly season of some series, as logarithms of factors."""

    ahead: Floats  # [day of the year, columns]
    # [days, columns], each year judged by the other years only, so that past errors stay honest.
    past: Floats


def day_of_year(days: Ints) -> Ints:
    """Each day's place in its year, 0 to 364, within a day of the same date in every year."""
    return ((days % 365.2425) * (YEAR / 365.2425)).astype(np.int64)


def no_season(days: int, columns: int) -> Season:
    return Season(np.zeros((YEAR, columns)), np.zeros((days, columns)))


def yearly_season(rates: Floats, last_day: int, parent: Season) -> Season:
    """The season of daily `rates`, free of weekdays: the parent's, and what repeats beyond it."""
    if len(rates) < YEAR + MIN_OVERLAP_DAYS:
        return parent
    days = np.arange(last_day + 1 - len(rates), last_day + 1)
    slot = day_of_year(days)
    logs = _smooth_logs(rates)
    shape = _without_growth(logs)

    years = -(-len(rates) // YEAR)
    year = (len(rates) - 1 - np.arange(len(rates))) // YEAR
    laps = np.arange(1 - years, years)
    rows = np.arange(len(rates)) + YEAR * laps[laps != 0, None]
    inside = (rows >= 0) & (rows < len(rates))
    others = robust.median(np.where(inside[..., None], shape[np.where(inside, rows, 0)], np.nan))
    calendar = np.full((years, YEAR, rates.shape[1]), np.nan)
    calendar[year, slot] = shape
    usual = _consensus(calendar)

    # Where no other year is known, the past is left as it was but for the broad swing.
    broad = uniform_filter1d(usual, 7 * SMOOTHING_DAYS, axis=0, mode="wrap")[slot]
    gain = _gain(logs - parent.past, others - parent.past)
    others = np.where(np.isfinite(others), others, broad)
    return Season(
        parent.ahead + gain * (usual - parent.ahead), parent.past + gain * (others - parent.past)
    )


def _smooth_logs(rates: Floats) -> Floats:
    """A running median, which drops spikes and keeps the edges of a season. Outages are unknown."""
    typical = np.nan_to_num(robust.median(rates))
    known = np.isfinite(rates) & ((rates > 0.02 * typical) | (typical < 20))
    logs = np.log(rates + 1).T
    smooth = np.full_like(logs, np.nan)
    steps = np.arange(len(rates))
    for column, seen in enumerate(known.T):
        if seen.any():
            middle = median_filter(logs[column, seen], SMOOTHING_DAYS, mode="mirror")
            smooth[column] = np.interp(steps, steps[seen], middle)
    near = uniform_filter1d(known.astype(float), 7, axis=0) > 0.1
    return np.where(near, smooth.T, np.nan)


def _without_growth(logs: Floats) -> Floats:
    """Take out the trend: a line through the year-on-year growth, then each year's own mean."""
    growth = logs[YEAR:] - logs[:-YEAR]
    overall = np.nan_to_num(robust.median(growth))
    known = np.isfinite(growth)
    local = robust.ratio(
        uniform_filter1d(np.where(known, growth, 0), YEAR, axis=0, mode="constant"),
        uniform_filter1d(known.astype(float), YEAR, axis=0, mode="constant").round(9),
        overall,
    )
    slope = np.pad(local / YEAR, ((YEAR // 2, YEAR - YEAR // 2), (0, 0)), mode="edge")
    shape = logs - slope.cumsum(axis=0)
    return np.asarray(shape - robust.median(shape))


def _consensus(calendar: Floats) -> Floats:
    """The median year. Of two years that disagree, the lower counts for more."""
    middle = robust.median(calendar)
    lowest = np.fmin.reduce(calendar, axis=0)
    apart = middle - lowest
    odd = (robust.count(calendar) == 2) & (apart > 3 * robust.deviation(apart))
    usual = np.where(odd & (middle > 0), np.maximum(lowest, 0), middle)
    # A leap year skips no slot but a gap may: borrow from the day before.
    return np.nan_to_num(np.where(np.isfinite(usual), usual, np.roll(usual, 1, axis=0)))


def _gain(logs: Floats, others: Floats) -> Floats:
    """From 0 to 1: how much of the other years' changes come true."""
    gains = []
    for span in SPANS:
        came, told = (values[span::3] - values[:-span:3] for values in (logs, others))
        both = np.isfinite(came + told)
        came, told = (_tamed(np.where(both, change, np.nan)) for change in (came, told))
        moments = [robust.mean(m, otherwise=0) for m in (came * told, came**2, told**2)]
        agreement = robust.ratio(moments[0], np.sqrt(moments[1] * moments[2]))
        # Each pair of years is seen twice, once from either side.
        samples = both.sum(axis=0) * 3 / (2 * span)
        evidence = np.arctanh(np.clip(agreement, 0, 0.999)) * np.sqrt(samples)
        belief = np.clip(evidence - DOUBT, 0, 1)
        gains.append(belief * np.clip(1.05 * agreement, 0, 1))
    return np.asarray(np.max(gains, axis=0))


def _tamed(changes: Floats) -> Floats:
    """The changes centred, with the largest pulled in so that one event does not decide."""
    centred = changes - robust.median(changes)
    reach = 2.5 * np.sqrt(robust.mean(centred**2, otherwise=0))
    return np.asarray(np.clip(centred, -reach, reach))
