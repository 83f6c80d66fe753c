import numpy as np
import pytest

from engine.learning.gittins import gittins_bonus, gittins_index


def test_the_published_indices():
    alpha, beta = [1, 2, 3, 1, 1, 2, 3, 10], [1, 1, 1, 2, 3, 2, 3, 2]
    published = [0.7029, 0.8001, 0.8452, 0.5001, 0.3796, 0.6346, 0.6010, 0.8695]
    assert gittins_index(alpha, beta, 0.9) == pytest.approx(published, abs=6e-5)
    assert gittins_index(1, 1, 0.99) == pytest.approx(0.8699, abs=6e-5)


def test_with_no_future_the_index_is_the_mean():
    assert gittins_index([1, 30], [3, 70], 0) == pytest.approx([0.25, 0.3])


def test_the_table_agrees_with_the_dynamic_programme_at_another_discount():
    clicks, trials = np.array([1.0, 3, 12, 40]), np.array([30.0, 70, 400, 1000])
    mean = clicks / trials
    exact = gittins_index(clicks, trials - clicks, 1 - 1 / 250)
    errors = np.sqrt(mean * (1 - mean) / (trials + 1))
    assert gittins_bonus(clicks, trials, 250) == pytest.approx((exact - mean) / errors, rel=0.2)


def test_at_real_counts_and_rates_the_bonus_shrinks_and_never_vanishes():
    trials = np.geomspace(1e3, 1e10, 30)
    bonus = gittins_bonus(trials * 0.001, trials, 20_000)
    assert bonus[0] > 1
    assert (np.diff(bonus) < 0).all()
    assert bonus[-1] > 0
