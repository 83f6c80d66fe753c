"""How a contract's impressions are shared among its creatives when they rotate by click rate."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, softmax

from engine.arrays import Floats

#: This share of the impressions rotates evenly whatever the counts say.
EVEN_SHARE = 0.1
#: Each creative starts from the contract's rate, held as firmly as this many clicks would hold it.
_PRIOR_CLICKS = 4
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(41)


def rotation_weights(impressions: ArrayLike, clicks: ArrayLike) -> Floats:
    """Shares that add up to 1: mostly each creative's chance of having the best click rate."""
    shown = np.asarray(impressions, dtype=float)
    clicked = np.minimum(np.asarray(clicks, dtype=float), shown)
    count = len(shown)
    if not clicked.any():
        return np.ones(count) / count
    # The root of a Gamma-distributed rate is close to normal.
    exposure = shown + _PRIOR_CLICKS * shown.sum() / clicked.sum()
    means, errors = np.sqrt((clicked + _PRIOR_CLICKS) / exposure), 0.5 / np.sqrt(exposure)
    draws = means[:, None] + errors[:, None] * _NODES
    beats = log_ndtr((draws[:, :, None] - means) / errors).sum(axis=2) - log_ndtr(_NODES)
    best = softmax(beats + np.log(_WEIGHTS)).sum(axis=1)
    weights: Floats = (1 - EVEN_SHARE) * best + EVEN_SHARE / count
    return weights
