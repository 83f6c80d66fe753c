"""What other segments say about a pair, judged by how alike they have behaved."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from engine.arrays import Floats, Ints
from engine.learning.evidence import totals

#: Only this many of the best-measured clusters or segments lend, which keeps the work linear.
_MAX_LENDERS = 256
_FOLDS = 8
_MAX_TRUST = 1.5
_LEAST_FACTOR = 0.2

#: Tuned on the paper's model: the power of the likelihood that two segments are alike, how much
#: a lender's good result outweighs a bad one, and the strength and limit of a lead.
_SHARPNESS, _TILT, _BOLDNESS, _REACH = 0.65, 2.2, 1.4, 2.7


@dataclass(frozen=True)
class Residuals:
    """Clicks against those that the prior expects. `surplus / weight` is a rate's relative excess.

    However often a pair is shown it is one draw from the prior, so no weight passes 1 / variance.
    """

    surplus: Floats  #: [n, m]
    weight: Floats  #: [n, m]
    variance: float  #: of the true rates, relative to the prior

    @classmethod
    def of(cls, clicks: Floats, due: Floats, variance: float) -> "Residuals":
        damping = 1 / (1 + variance * due)
        return cls((clicks - due) * damping, due * damping, variance)


def cluster_factors(residuals: Residuals, clusters: Ints) -> Floats:
    """What each pair's cluster multiplies its prior by.

    The hints are trusted as far as they predict the pairs' own clicks, less one standard error.
    """
    hints = _hints(residuals, clusters)
    information = np.vdot(residuals.weight, hints**2) + 1
    trust = (np.vdot(residuals.surplus, hints) - np.sqrt(information)) / information
    factors: Floats = np.maximum(1 + np.clip(trust, 0, _MAX_TRUST) * hints, _LEAST_FACTOR)
    return factors


def _hints(residuals: Residuals, clusters: Ints) -> Floats:
    """Each pair's relative excess, as predicted without its own counts.

    CLUSTER+ joins segments whose noise happens to agree, so its labels would count that noise
    twice. Instead a segment belongs to every cluster, its own taken without it, as far as the
    ads of the other folds make that likely.
    """
    surplus, weight = residuals.surplus, residuals.weight
    surpluses = totals(clusters, surplus)
    weights = totals(clusters, weight) + 1 / residuals.variance
    lenders, sizes = _best_measured(weights), np.bincount(clusters)
    theirs = (surpluses / weights)[lenders]
    own = (surpluses[clusters] - surplus) / (weights[clusters] - weight)
    own_fit = surplus * own - weight * own**2 / 2

    def fit(ads: slice) -> Floats:
        """[n, lenders + 1] log likelihoods; the last is that of the segment's own cluster."""
        fits = surplus[:, ads] @ theirs[:, ads].T - weight[:, ads] @ (theirs[:, ads].T ** 2 / 2)
        return np.column_stack([fits, own_fit[:, ads].sum(axis=1)])

    odds = np.column_stack([sizes[lenders] * (clusters[:, None] != lenders), sizes[clusters]])
    overall = fit(slice(None)) + np.log(odds + 1e-300)
    hints = np.empty(surplus.shape)
    for fold in range(min(_FOLDS, surplus.shape[1])):
        ads = slice(fold, None, _FOLDS)
        belonging = softmax(overall - fit(ads), axis=1)
        hints[:, ads] = belonging[:, :-1] @ theirs[:, ads] + belonging[:, -1:] * own[:, ads]
    return hints


def lead_factors(residuals: Residuals) -> Floats:
    """A hopeful factor for each pair's prior: high where the ad did very well in a similar segment.

    One outstanding result among the lenders counts for more than many fair ones, because only an
    outstanding segment is worth finding.
    """
    surplus, weight, variance = residuals.surplus, residuals.weight, residuals.variance
    excess, known = surplus * variance, weight * variance
    extreme = surplus * excess
    lenders = _best_measured(weight)
    # The leading terms of the log Bayes factor for "these two segments have the same rates".
    mine = np.hstack([surplus, surplus * known, known - extreme, known])
    theirs = np.hstack([excess, excess * known, known / 2, -extreme / 2])[lenders]
    likeness = _SHARPNESS * mine @ theirs.T
    likeness[lenders, np.arange(len(lenders))] = -np.inf
    # The last column is the chance that a segment is like none of them.
    alike = softmax(np.column_stack([likeness, np.zeros(len(likeness))]), axis=1)

    spread = np.sqrt(variance)
    promise = np.exp(_TILT * np.minimum(excess / spread, _REACH) - _TILT**2 * known / 2)
    hoped = alike[:, :-1] @ promise[lenders] + alike[:, -1:]
    leads = np.clip(_BOLDNESS / _TILT * np.log(np.maximum(hoped, 1e-9)), -_REACH, _REACH)
    factors: Floats = np.exp(np.clip(leads * spread, -1, 1))
    return factors


def _best_measured(weights: Floats) -> Ints:
    return np.argsort(-weights.sum(axis=1), kind="stable")[:_MAX_LENDERS]
