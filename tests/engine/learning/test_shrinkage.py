import numpy as np
import pytest

from engine.learning import Evidence
from engine.learning.clustering import aic_penalty, cluster_plus
from engine.learning.estimators import observed
from engine.learning.shrinkage import shrunk


def sample(rates, impressions, seed=0):
    rng = np.random.default_rng(seed)
    shown = rng.poisson(impressions, rates.shape)
    return Evidence(shown * 1.0, rng.binomial(shown, rates) * 1.0)


def clustered(evidence):
    return shrunk(evidence, cluster_plus(evidence, aic_penalty(evidence)))


def error(estimate, rates):
    return np.mean((estimate.rates - rates) ** 2)


def test_an_unseen_pair_borrows_from_its_ad_and_its_segment():
    rates = np.outer(np.linspace(0.5, 2, 12), np.linspace(0.001, 0.004, 8))
    evidence = sample(rates, 1e6)
    evidence.impressions[-1, -1] = evidence.clicks[-1, -1] = 0
    assert clustered(evidence).rates[-1, -1] == pytest.approx(0.008, rel=0.1)


def test_an_unseen_pair_borrows_from_its_cluster():
    rates = np.random.default_rng(1).choice([0.01, 0.03], (3, 16))[np.arange(30) % 3]
    evidence = sample(rates, 5000)
    hidden = (np.arange(16), np.arange(16))
    evidence.impressions[hidden] = evidence.clicks[hidden] = 0
    assert clustered(evidence).rates[hidden] == pytest.approx(rates[hidden], rel=0.25)


def test_clusters_that_are_only_noise_lend_nothing():
    rates = np.full((60, 16), 0.02)
    evidence = sample(rates, 100)
    clusters = cluster_plus(evidence, aic_penalty(evidence) / 2)
    assert clusters.max() > 2
    assert error(shrunk(evidence, clusters), rates) < error(observed(evidence, clusters), rates) / 8


def test_strong_evidence_overrules_a_wrong_cluster():
    rates = np.random.default_rng(2).uniform(0.0005, 0.002, (6, 4))
    shown = np.full(rates.shape, 5e9)
    estimate = shrunk(Evidence(shown, shown * rates), np.zeros(6, dtype=int))
    assert estimate.rates == pytest.approx(rates, rel=1e-4)


def test_one_much_shown_pair_does_not_set_its_ads_rate():
    rates = 0.01 * np.random.default_rng(3).lognormal(0, 0.4, (80, 6))
    rates[0, 0] = 0.04
    evidence = sample(rates, 500)
    evidence.impressions[:2, 0], evidence.clicks[:2, 0] = [1e7, 0], [4e5, 0]
    assert clustered(evidence).rates[1, 0] == pytest.approx(0.011, rel=0.3)


def test_the_errors_are_about_as_large_as_the_mistakes():
    rates = 0.001 * np.random.default_rng(4).gamma(6, 1 / 6, (80, 20))
    estimate = clustered(sample(rates, 4000))
    assert ((estimate.rates - rates) / estimate.errors).std() == pytest.approx(1, abs=0.15)
