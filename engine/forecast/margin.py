"""How far below the forecast to sell, learned from how far below it traffic has come.

Errors and margins are logarithms of ratios.
"""

import numpy as np
from scipy.special import stdtrit

from engine.arrays import Floats
from engine.forecast import robust
from engine.forecast.level import TRACE, Levels
from engine.forecast.weeks import Weeks

# Weeks ahead at which level and margin are worked out. Days between them are interpolated.
HORIZONS = np.array([1.0, 2, 3, 5, 8, 13, 20, 30, 52, 80])
HALF_LIFE_WEEKS = 78.0
# The rule of thumb: so many of next week's deviations, widening with this power of the weeks ahead.
RULE_DEVIATIONS = 1.15
WIDENING = 0.3
# The rule of thumb counts as this many independent past errors.
PRIOR_ERRORS = 6.0
# Other confidences than 90% are scaled to it by Student's t, whose tails are heavy like traffic's.
TAIL_DEGREES = 4
# Even a site that never varied may drift by this much in a week, and by its root over time.
DRIFT = 0.005
# The margin for what a short history has not shown is this over its days.
IGNORANCE = 2.2
# The shares of a recent surge, and of the fall that a decline would bring, that are held back.
SURGE = 0.5
DECLINE = 0.2
# One low week at most halves what is sold. A past week under the share DARK of the level counts
# as a halving too: the ratio of an outage has no bound, and would swamp every other error.
DARK = 0.02
MAX_SLUMP = np.log(2)


def safety_margins(weeks: Weeks, levels: Levels, confidence: float) -> Floats:
    """The logarithm of expected over sellable, as [horizons, columns]."""
    ahead = HORIZONS[:, None]
    reach = reach_of(confidence)
    warnings = _warnings(levels)
    errors = _past_errors(weeks, levels) + warnings
    recency = 0.5 ** (np.arange(len(errors))[::-1, None, None] / HALF_LIFE_WEEKS)

    own = lower_tail(errors, recency, confidence)
    rule = reach * RULE_DEVIATIONS * _weekly_deviation(weeks, levels) * ahead**WIDENING
    # Errors over long horizons overlap, so they count for less.
    samples = np.where(np.isfinite(errors), recency, 0).sum(axis=0) / np.sqrt(ahead)
    trust = samples / (samples + PRIOR_ERRORS)
    learned = _rising(trust * np.maximum(own, 0) + (1 - trust) * rule)

    unseen = np.hypot(IGNORANCE / (weeks.days + 2) * ahead**0.2, DRIFT * np.sqrt(ahead))
    held_back = warnings[-1] + np.minimum(levels.slump[-1], MAX_SLUMP)
    margin = np.hypot(learned, reach * unseen) + min(reach, 1) * held_back
    return np.asarray(np.nan_to_num(margin))


def reach_of(confidence: float) -> float:
    """How many times wider a margin is at `confidence` than at 90%."""
    return float(stdtrit(TAIL_DEGREES, confidence) / stdtrit(TAIL_DEGREES, 0.9))


def lower_tail(errors: Floats, weights: Floats, confidence: float) -> Floats:
    """The margin that would have covered `confidence` of the errors down the first axis."""
    # Few errors lie past the worst tenth, so a higher confidence also stretches that tenth.
    tenth, chosen = robust.quantiles(errors, weights, [0.1, 1 - confidence])
    return np.maximum(-chosen, -tenth * reach_of(confidence)) if confidence > 0.9 else -chosen


def _warnings(levels: Levels) -> Floats:
    """What a surge, a leap or a decline held back at the time, as [origins, horizons, columns]."""
    ahead = HORIZONS[:, None]
    surge = SURGE * levels.surge[:, None] * (1 - np.exp(-ahead / 3))
    surge = np.maximum(surge, levels.leap[:, None])
    # A decline is taken to slow down over some thirty weeks.
    return np.asarray(surge + DECLINE * levels.decline[:, None] * 30 * np.log1p(ahead / 30))


def _past_errors(weeks: Weeks, levels: Levels) -> Floats:
    """What arrived over what was forecast, as [origins, horizons, columns].

    Next week is judged alone. A later week is judged with its neighbours, as a flight would be.
    """
    origins, columns = weeks.arrived.shape
    level = robust.earlier(levels.level, 1)
    lit = np.where(weeks.arrived < DARK * level, level * np.exp(-MAX_SLUMP), weeks.arrived)
    later = np.concatenate([lit, np.full((int(HORIZONS[-1]) + 1, columns), np.nan)])
    week = np.arange(origins)[:, None] + HORIZONS.astype(np.int64)
    flight = (later[week - 1] + later[week] + later[week + 1]) / 3
    arrived = np.where(HORIZONS[:, None] > 1, flight, later[week])
    return np.log((arrived + TRACE) / (levels.ahead(HORIZONS).swapaxes(0, 1) + TRACE))


def _weekly_deviation(weeks: Weeks, levels: Levels) -> Floats:
    """How far a week strays: by the last half year's misses and monthly moves, and by its days."""
    logs = np.log(weeks.usual + TRACE)
    misses = (logs - robust.earlier(np.log(levels.level + TRACE), 1))[-26:]
    moves = (logs - robust.earlier(logs, 4))[-26:]
    from_weeks = 0.6 * robust.deviation(misses) ** 2 + 0.2 * robust.deviation(moves) ** 2
    from_days = 0.3 * weeks.daily_noise**2 + 1 / (7 * levels.level[-1] + 1)
    samples = robust.count(misses)
    return np.asarray(np.sqrt((samples * from_weeks + 4 * from_days) / (samples + 4)))


def _rising(margins: Floats) -> Floats:
    """The margins, smoothed so that a later horizon never has less."""
    highest_so_far = np.maximum.accumulate(margins)
    lowest_to_come = np.minimum.accumulate(margins[::-1])[::-1]
    return np.asarray((highest_so_far + lowest_to_come) / 2)
