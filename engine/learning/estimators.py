"""The ways of turning counts into click rates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Ints
from engine.learning.attributes import by_attributes
from engine.learning.clustering import aic_penalty, mdl_penalty
from engine.learning.evidence import Background, Estimate, Evidence
from engine.learning.partition import Penalty
from engine.learning.shrinkage import shrunk


@dataclass(frozen=True)
class Estimator:
    """How segments are clustered, if at all, and how rates follow from counts and clusters."""

    penalty: Penalty | None
    estimate: Callable[[Evidence, Ints], Estimate]
    #: Takes the place of `estimate` where more than the counts is known.
    informed: Callable[[Evidence, Ints, Background], Estimate] | None = None


def observed(evidence: Evidence, clusters: Ints) -> Estimate:
    """The observed rates C_Zj / D_Zj.

    Where an ad has not been shown, its overall rate stands in, or else that of all ads.
    """
    pooled = evidence.pooled(clusters)
    shown, clicks = pooled.impressions, pooled.clicks
    overall = clicks.sum() / (shown.sum() or 1)
    by_ad = np.full(shown.shape[1], overall)
    np.divide(clicks.sum(axis=0), shown.sum(axis=0), out=by_ad, where=shown.any(axis=0))
    rates = np.divide(clicks, shown, out=np.tile(by_ad, (len(shown), 1)), where=shown > 0)
    # The prior is a Beta distribution worth one click at the overall rate.
    trials = shown + (shown.sum() + 2) / (clicks.sum() + 1)
    means = (clicks + 1) / trials
    errors = np.sqrt(means * (1 - means) / (trials + 1))
    return Estimate(rates[clusters], means[clusters], errors[clusters], shown[clusters])


ESTIMATORS = {
    "raw": Estimator(None, observed),
    "cluster-aic": Estimator(aic_penalty, observed),
    "cluster-mdl": Estimator(mdl_penalty, observed),
    "shrinkage": Estimator(aic_penalty, shrunk),
    "attributes": Estimator(aic_penalty, shrunk, by_attributes),
}
DEFAULT_ESTIMATOR = "attributes"
