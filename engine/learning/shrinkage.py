"""Each pair borrows from its ad, its segment and its cluster, as far as the counts support.

The model is rate = overall × ad × segment × cluster × pair. Every factor scatters about 1 by an
amount that is fitted to the counts, so a level that explains nothing drops out.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.learning.borrowing import Residuals, cluster_factors, lead_factors
from engine.learning.evidence import Estimate, Evidence

#: What the factors' variances are taken to be until the counts say otherwise.
AD_VARIANCE, SEGMENT_VARIANCE, PAIR_VARIANCE = 0.5, 0.05, 0.1
_LEAST_VARIANCE = 0.003
_SWEEPS = 4
#: A prior above this would leave a Beta distribution no room for its variance.
_MAX_PRIOR = 0.5


def shrunk(evidence: Evidence, clusters: Ints) -> Estimate:
    """The posterior of each pair, given its own counts and a prior made of everyone else's."""
    prior, variance = _ads_and_segments(evidence.impressions, evidence.clicks)
    return borrowed_posterior(evidence, clusters, prior, variance)


def borrowed_posterior(
    evidence: Evidence, clusters: Ints, prior: Floats, variance: float
) -> Estimate:
    """Each pair's rate, from `prior`, the segments that stray from it alike, and its own counts."""
    shown, clicks = evidence.impressions, evidence.clicks
    factors = cluster_factors(Residuals.of(clicks, shown * prior, variance), clusters)
    prior = np.minimum(prior * factors, _MAX_PRIOR)
    variance = fit_variance(clicks, shown * prior, variance, PAIR_VARIANCE, firmness=8)
    hoped = prior * lead_factors(Residuals.of(clicks, shown * prior, variance))
    leads = (shown + 1 / (variance * prior)) / (shown + 1 / (variance * hoped))
    return replace(pair_posterior(evidence, prior, variance), leads=leads)


def pair_posterior(evidence: Evidence, prior: Floats, variance: float) -> Estimate:
    """Each pair's rate, from its own counts and a prior with this relative variance."""
    shown, clicks = evidence.impressions, evidence.clicks
    trials = shown + 1 / (variance * np.minimum(prior, _MAX_PRIOR))
    means = (clicks + 1 / variance) / trials
    errors = np.sqrt(means * (1 - means) / (trials + 1))
    return Estimate(means, means, errors, shown)


def _ads_and_segments(shown: Floats, clicks: Floats) -> tuple[Floats, float]:
    """overall × ad × segment for each pair, and the variance of what that leaves unexplained."""
    overall = (clicks.sum() + 1) / (shown.sum() + 2)
    segments, rates = np.ones(len(shown)), np.full(shown.shape, overall)
    by_ad, by_segment, by_pair = AD_VARIANCE, SEGMENT_VARIANCE, PAIR_VARIANCE
    for _ in range(_SWEEPS):
        # However often a pair is shown it is one sample, so the exploited few do not set the prior.
        weights = 1 / (1 + by_pair * shown * rates)
        got, due = clicks * weights, shown * weights * overall
        ads, by_ad = fit_factors(got.sum(axis=0), segments @ due, by_ad, AD_VARIANCE)
        segments, by_segment = fit_factors(got.sum(axis=1), due @ ads, by_segment, SEGMENT_VARIANCE)
        rates = np.outer(segments, overall * ads)
        by_pair = fit_variance(clicks, shown * rates, by_pair, PAIR_VARIANCE, firmness=8)
    return rates, by_pair


def fit_factors(got: Floats, due: Floats, variance: float, usual: float) -> tuple[Floats, float]:
    """The posterior means of the factors got / due, and the variance that they are drawn with."""
    variance = fit_variance(got, due, variance, usual, firmness=2)
    return (got + 1 / variance) / (due + 1 / variance), variance


def fit_variance(got: Floats, due: Floats, current: float, usual: float, firmness: float) -> float:
    """One scoring step for the scatter of got / due beyond Poisson's.

    `usual` is held as firmly as `firmness` exactly measured factors would hold it.
    """
    weights = (1 + current * due) ** -2.0
    prior = firmness / (usual + current) ** 2
    excess = np.vdot(weights, (got - due) ** 2 - got) + prior * usual
    return max(float(excess / (np.vdot(weights, due**2) + prior)), _LEAST_VARIANCE)
