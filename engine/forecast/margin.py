"""How far below the forecast to sell, learned from how far below it traffic has come."""

import numpy as np
from scipy.special import stdtrit

from engine.arrays import Floats
from engine.forecast import robust
from engine.forecast.level import TRACE, Levels
from engine.forecast.weeks import Weeks

# Weeks ahead at which level and margin are worked out. Days between them are interpolated.
HORIZONS = np.array([1.0, 2, 3, 5, 8, 13, 20, 30, 52, 80])
HALF_LIFE_WEEKS = 39.0
# Errors grow with this power of the weeks ahead.
WIDENING = 0.3
# The rule of thumb counts as this many independent past errors.
PRIOR_ERRORS = 10.0
PRIOR_SCALE = 1.0
TAIL_DEGREES = 4
# Even a site that never varied may drift by this much in a week, and by its root over time.
DRIFT = 0.004
# The deviation that a short history hides is this over its days.
IGNORANCE = 1.7
SURGE = 0.3
SLUMP = 1.0


def safety_margins(weeks: Weeks, levels: Levels, confidence: float) -> Floats:
    """The logarithm of expected over sellable, as [horizons, columns].

    It is set so that a flight of one week arrives with the given confidence.
    """
    ahead = HORIZONS[:, None]
    reach = float(stdtrit(TAIL_DEGREES, confidence) / stdtrit(TAIL_DEGREES, 0.9))
    surge = SURGE * levels.surge * (1 - np.exp(-ahead[..., None] / 3))
    errors = _past_errors(weeks, levels) + surge.swapaxes(0, 1)
    recency = 0.5 ** (np.arange(len(errors))[::-1, None, None] / HALF_LIFE_WEEKS)

    # Few errors lie past the worst tenth, so a higher confidence also stretches that tenth.
    tenth, chosen = robust.quantiles(errors, recency, [0.1, 1 - confidence])
    own = np.maximum(-chosen, -tenth * reach) if confidence > 0.9 else -chosen
    rule = 1.28 * reach * _usual_error(weeks, levels) * ahead**WIDENING
    samples = np.where(np.isfinite(errors), recency, 0).sum(axis=0) / np.sqrt(ahead)
    trust = samples / (samples + PRIOR_ERRORS)
    learned = trust * np.maximum(own, 0) + (1 - trust) * rule

    unseen = np.hypot(IGNORANCE / (weeks.days + 2) * ahead**0.2, DRIFT * np.sqrt(ahead))
    margin = np.hypot(learned, 1.28 * reach * unseen) + min(reach, 1) * surge[:, -1]
    margin = np.maximum.accumulate(margin, axis=0) + SLUMP * levels.slump[-1]
    return np.asarray(np.nan_to_num(margin))


def _past_errors(weeks: Weeks, levels: Levels) -> Floats:
    """The logarithm of what arrived over what was forecast, as [origins, horizons, columns]."""
    origins, columns = weeks.arrived.shape
    later = np.concatenate([weeks.arrived, np.full((int(HORIZONS[-1]), columns), np.nan)])
    arrived = later[np.arange(origins)[:, None] + HORIZONS.astype(np.int64)]
    return np.log((arrived + TRACE) / (levels.ahead(HORIZONS).swapaxes(0, 1) + TRACE))


def _usual_error(weeks: Weeks, levels: Levels) -> Floats:
    """The deviation of next week's traffic, from the last half year and the noise of days."""
    misses = np.log((weeks.usual[1:] + TRACE) / (levels.level[:-1] + TRACE))[-26:]
    from_days = weeks.daily_noise**2 / 2 + 1 / (7 * levels.level[-1] + 1)
    if not len(misses):
        return np.asarray(np.sqrt(from_days))
    samples = robust.count(misses)
    variance = (samples * robust.deviation(misses) ** 2 + 4 * from_days) / (samples + 4)
    return np.asarray(PRIOR_SCALE * np.sqrt(variance))
