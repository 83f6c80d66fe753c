"""Each pair borrows from its ad, its segment and its cluster, as far as the counts support.

The model is rate = overall × ad × segment × cluster × pair. Every factor is Gamma-distributed
about 1, with a variance that is fitted to the counts, so a level that explains nothing drops out.
"""

import numpy as np
from scipy.special import softmax

from engine.arrays import Floats, Ints
from engine.learning.evidence import Estimate, Evidence, totals

#: What the factors' variances are taken to be until the counts say otherwise.
_AD_VARIANCE, _SEGMENT_VARIANCE, _PAIR_VARIANCE = 0.5, 0.05, 0.1
_LEAST_VARIANCE = 0.003
_SWEEPS = 4
_FOLDS = 8
_MAX_LENDERS = 128


def shrunk(evidence: Evidence, clusters: Ints) -> Estimate:
    shown, clicks = evidence.impressions, evidence.clicks
    prior, variance = _ads_and_segments(shown, clicks)
    prior = np.minimum(prior * _cluster_factors(clicks, shown * prior, variance, clusters), 0.5)
    variance = _variance(clicks, shown * prior, variance, _PAIR_VARIANCE, firmness=8)
    trials = shown + 1 / (variance * prior)
    means = (clicks + 1 / variance) / trials
    return Estimate(means, means, np.sqrt(means * (1 - means) / (trials + 1)), shown)


def _ads_and_segments(shown: Floats, clicks: Floats) -> tuple[Floats, float]:
    """overall × ad × segment for each pair, and the variance of what that leaves unexplained."""
    overall = (clicks.sum() + 1) / (shown.sum() + 2)
    segments, rates = np.ones(len(shown)), np.full(shown.shape, overall)
    by_ad, by_segment, by_pair = _AD_VARIANCE, _SEGMENT_VARIANCE, _PAIR_VARIANCE
    for _ in range(_SWEEPS):
        # However often a pair is shown it is one sample, so the exploited few do not set the prior.
        weights = 1 / (1 + by_pair * shown * rates)
        got, due = clicks * weights, shown * weights * overall
        ads, by_ad = _factors(got.sum(axis=0), segments @ due, by_ad, _AD_VARIANCE)
        segments, by_segment = _factors(got.sum(axis=1), due @ ads, by_segment, _SEGMENT_VARIANCE)
        rates = np.outer(segments, overall * ads)
        by_pair = _variance(clicks, shown * rates, by_pair, _PAIR_VARIANCE, firmness=8)
    return rates, by_pair


def _factors(got: Floats, due: Floats, variance: float, usual: float) -> tuple[Floats, float]:
    variance = _variance(got, due, variance, usual, firmness=2)
    return (got + 1 / variance) / (due + 1 / variance), variance


def _variance(got: Floats, due: Floats, current: float, usual: float, firmness: float) -> float:
    """One scoring step for the scatter of got / due beyond Poisson's."""
    weights = (1 + current * due) ** -2.0
    prior = firmness / (usual + current) ** 2
    excess = np.vdot(weights, (got - due) ** 2 - got) + prior * usual
    return max(float(excess / (np.vdot(weights, due**2) + prior)), _LEAST_VARIANCE)


def _cluster_factors(clicks: Floats, due: Floats, variance: float, clusters: Ints) -> Floats:
    damping = 1 / (1 + variance * due)
    surplus, weight = (clicks - due) * damping, due * damping
    hints = _hints(surplus, weight, variance, clusters)
    information = np.vdot(weight, hints**2) + 1
    trust = np.clip((np.vdot(surplus, hints) - np.sqrt(information)) / information, 0, 1.5)
    factors: Floats = np.maximum(1 + trust * hints, 0.2)
    return factors


def _hints(surplus: Floats, weight: Floats, variance: float, clusters: Ints) -> Floats:
    hints = np.zeros(surplus.shape)
    if not surplus.size:
        return hints
    surpluses, weights = totals(clusters, surplus), totals(clusters, weight) + 1 / variance
    sizes = np.bincount(clusters)
    lenders = np.argsort(-weights.sum(axis=1), kind="stable")[:_MAX_LENDERS]
    theirs = (surpluses / weights)[lenders]
    own = (surpluses[clusters] - surplus) / (weights[clusters] - weight)
    odds = np.column_stack([sizes[lenders] * (clusters[:, None] != lenders), sizes[clusters] - 1])
    folds = [slice(fold, None, _FOLDS) for fold in range(min(_FOLDS, surplus.shape[1]))]
    own_fit = surplus * own - weight * own**2 / 2
    fits = [
        np.column_stack(
            [
                surplus[:, ads] @ theirs[:, ads].T - weight[:, ads] @ theirs[:, ads].T ** 2 / 2,
                own_fit[:, ads].sum(axis=1),
            ]
        )
        for ads in folds
    ]
    overall = sum(fits) + np.log(odds + 1e-300)
    for ads, fit in zip(folds, fits, strict=True):
        belonging = softmax(overall - fit, axis=1)
        hints[:, ads] = belonging[:, :-1] @ theirs[:, ads] + belonging[:, -1:] * own[:, ads]
    return hints
