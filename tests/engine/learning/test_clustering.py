import numpy as np
import pytest
from scipy.special import xlogy

from engine.learning import Evidence
from engine.learning.clustering import aic_penalty, cluster_naive, cluster_plus, mdl_penalty


def random_evidence(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 25), rng.integers(1, 6)
    rates = rng.random((4, m))[rng.integers(0, 4, n)] * rng.choice([0.002, 0.2, 1])
    shown = rng.poisson(rng.choice([1, 30, 3000]), (n, m)) * (rng.random((n, m)) < 0.8)
    fading = rng.choice([1, 0.37])
    return Evidence(shown * fading, rng.binomial(shown, rates) * fading)


def information(evidence, labels, penalty):
    pooled = evidence.pooled(labels)
    shown, clicks = np.maximum(pooled.impressions, 1e-300), pooled.clicks
    misses = np.maximum(shown - clicks, 0)
    likelihood = xlogy(clicks, clicks / shown) + xlogy(misses, misses / shown)
    return penalty * len(set(labels)) - likelihood.sum()


@pytest.mark.parametrize("criterion", [aic_penalty, mdl_penalty])
def test_cluster_plus_equals_the_naive_algorithm(criterion):
    for evidence in map(random_evidence, range(60)):
        penalty = criterion(evidence)
        assert cluster_plus(evidence, penalty).tolist() == cluster_naive(evidence, penalty).tolist()


@pytest.mark.parametrize("seed", range(8))
def test_no_further_merge_would_lower_the_criterion(seed):
    evidence = random_evidence(seed)
    penalty = aic_penalty(evidence)
    labels = cluster_plus(evidence, penalty)
    reached = information(evidence, labels, penalty)
    assert reached <= information(evidence, np.arange(len(labels)), penalty) + 1e-6
    for gone in range(labels.max() + 1):
        for kept in range(gone):
            merged = np.where(labels == gone, kept, labels)
            assert information(evidence, merged, penalty) >= reached - 1e-5


def test_planted_clusters_are_found():
    rng = np.random.default_rng(0)
    planted = np.arange(24) % 3
    shown = np.full((24, 20), 5000)
    clicks = rng.binomial(shown, rng.uniform(0.01, 0.1, (3, 20))[planted])
    evidence = Evidence(shown * 1.0, clicks * 1.0)
    assert cluster_plus(evidence, mdl_penalty(evidence)).tolist() == planted.tolist()


def test_the_penalties_count_the_ads_that_were_shown():
    evidence = Evidence(np.array([[60.0, 0, 20], [0, 0, 20]]), np.zeros((2, 3)))
    assert aic_penalty(evidence) == 2
    assert mdl_penalty(evidence) == pytest.approx(np.log(100))
