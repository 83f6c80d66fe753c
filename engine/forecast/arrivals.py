"""What the page views that really arrive say about a forecast, beyond their noise.

Ratios are of what came over what was due. Errors and variances are those of their logarithms.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from engine.arrays import Bools, Floats, Ints
from engine.forecast import robust

# A fall or a rise counts for nothing below this many standard errors.
FALL_DOUBT = 1.5
RISE_DOUBT = 2.0
# However many days show a gap, a level may have wandered by this much on its own.
WANDERING = 0.03
# A gap that leads up is believed once it has lasted this many days.
DAYS_TO_RISE = 3
# How far the hours of a whole day stray from their profile. A part of the day strays further.
PROFILE_NOISE = 0.025
# How far an attribute value's share of its placement strays on one day.
SHARE_NOISE = 0.05
HALF_LIFE_HOURS = 4.0
# The rest of a day is corrected within these bounds.
LEAST, MOST = 0.01, 4.0
# A shape is ruled out once it misplaces this share of the page views more than the best one does.
MISFIT = 0.08
# A site for people at work has nearly all of its traffic in this many hours, usually from this one.
WORKING_HOURS, WORK_STARTS = 9, 8
# Traffic that begins before this hour is not that of a working day.
EARLIEST_START = 4


@dataclass(frozen=True)
class Correction:
    """Factors for the hours of a day."""

    #: [24]
    likely: Floats
    #: [24]; under the least favourable shape that the day may have.
    cautious: Floats
    #: From 0 to 1: how far the arrivals have taken the forecast's place.
    belief: float = 0.0
    #: The margin that the arrivals need for their own noise, as a logarithm.
    margin: float = 0.0


def belief(error: Floats | float, variance: Floats | float) -> Floats:
    """The share of an error that stands clear of its noise: 1 - (doubt × deviation / error)²."""
    doubt = np.where(np.greater(error, 0), RISE_DOUBT, FALL_DOUBT)
    return np.clip(1 - robust.ratio(doubt**2 * variance, np.square(error), 1), 0, 1)


def lasting_gap(came: Floats, due: Floats, daily_noise: float) -> float:
    """The believed ratio over some whole days, each of which strays by `daily_noise`."""
    if not len(came):
        return 1.0
    error = float(np.median(_error(came, due)))
    if error > 0 and len(came) < DAYS_TO_RISE:
        return 1.0
    variance = daily_noise**2 / len(came) + _counting(came.sum(), due.sum()) + WANDERING**2
    return float(np.exp(error * belief(error, variance)))


def correct_day(
    came: Floats, usual: Floats, watched: Floats, left: Floats, *, timed: bool, confidence: float
) -> Correction:
    """Correct the rest of a day by its arrivals so far. The arrays are [24].

    `usual` is the forecast. `watched` is the share of each hour that `came` was counted in, and
    `left` the share still to come. Unless the forecast is `timed`, only its total is trusted.
    """
    rest = usual @ left
    if not rest > 0:
        return Correction(np.ones(24), np.ones(24))
    days = usual[None] if timed else usual * _day_shapes(came)
    days = days * (usual.sum() / days.sum(axis=1, keepdims=True))
    plausible = _plausible(came, days * watched)
    days = days[plausible]
    # Unless the hours since midnight fit, a busy spell may just be the day's traffic, come early.
    fits = timed or (plausible[0] and watched[0] > 0)
    most = MOST if fits else np.clip((usual.sum() - came.sum()) / rest, LEAST, MOST)
    errors, variances = np.array([_level(came, day * watched, day.sum()) for day in days]).T
    beliefs = belief(errors, variances)
    factors = (np.exp(errors * beliefs) * (days @ left) / rest).round(9)
    hourly = np.ones(days.shape) * np.clip(factors, LEAST, most)[:, None]
    if not timed:
        # With no arrivals there is reason to doubt the amount, but none to prefer a shape.
        shapes = robust.ratio(days * rest, usual * (days @ left)[:, None]) if came.any() else 1
        hourly = np.where(left > 0, hourly * shapes, 1)
    likely, cautious = np.abs(errors).argmin(), factors.argmin()
    margin = float(ndtri(confidence) * np.sqrt(variances[cautious]))
    return Correction(hourly[likely], hourly[cautious], float(beliefs[cautious]), margin)


def share_factors(came: Floats, due: Floats, parent: Ints) -> Floats:
    """For groups of segments, the believed ratio of each one's share of its `parent`."""
    totals = [robust.tally(parent, views, parent.max() + 1) for views in (came, due)]
    due = due * robust.ratio(*totals)[parent]
    error = np.where(due > 0, _error(came, due), 0)
    believed = error * belief(error, _counting(came, due) + SHARE_NOISE**2)
    return np.asarray(np.maximum(np.exp(believed), LEAST))


def _day_shapes(came: Floats) -> Floats:
    """What a day of unknown hours may look like, as [shapes, 24].

    It may be flat, or quiet at night, or a working day: the usual one, or one that began when
    today's traffic did.
    """
    hours = np.arange(24)
    began = int((came > came.max() / 4).argmax())
    starts = [WORK_STARTS, began] if began >= EARLIEST_START else [WORK_STARTS]
    working = [
        np.where((start <= hours) & (hours < start + WORKING_HOURS), 1, 0.01) for start in starts
    ]
    quiet_nights = np.interp(hours, [0, 4, 9, 21, 24], [0.55, 0.2, 1, 1, 0.55])
    return np.array([np.ones(24), quiet_nights, *working])


def _plausible(came: Floats, due: Floats) -> Bools:
    """Which rows of `due` spread over the hours about as well as any does."""
    shares = robust.ratio(due, due.sum(axis=1, keepdims=True))
    misplaced = np.abs(shares * came.sum() - came).sum(axis=1) / 2
    return np.asarray(misplaced <= misplaced.min() + MISFIT * came.sum() + np.sqrt(came.sum()))


def _level(came: Floats, due: Floats, whole_day: float) -> tuple[float, float]:
    """The error of the hours so far, the latest weighing most, and its variance."""
    hours = np.flatnonzero(due > 0)
    if not len(hours):
        return 0.0, 0.0
    came, due = came[hours], due[hours]
    weights = 0.5 ** ((hours[-1] - hours) / HALF_LIFE_HOURS)
    weights *= (weights @ due) / (weights**2 @ due)  # So that weighted counts vary as counts do.
    arrived, owed = weights @ came, weights @ due
    error = float(_error(arrived, owed))
    if error > 0:
        # A burst is no new level: a rise must show in most of the traffic, and in the last hour.
        hourly = _error(came, due) + np.sqrt(_counting(came, due))
        (most,) = robust.quantiles(hourly, due, [0.5])
        error = max(0.0, min(error, float(most), hourly[-1]))
    return error, float(_counting(arrived, owed) + PROFILE_NOISE**2 * whole_day / due.sum())


def _error(came: Floats, due: Floats) -> Floats:
    return np.asarray(np.log((came + 0.5) / (due + 0.5)))


def _counting(came: Floats, due: Floats) -> Floats:
    """The variance that comes from counting alone."""
    return np.asarray(1 / (np.minimum(came, due) + 0.5))
