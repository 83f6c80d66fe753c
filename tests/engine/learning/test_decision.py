from itertools import product

import numpy as np
import pytest

from engine.learning import (
    DEFAULT_ESTIMATOR,
    DEFAULT_EXPLORER,
    ESTIMATORS,
    EXPLORERS,
    Evidence,
    decide,
)
from tests.engine.markets import (
    TABLE_1_RATES,
    TABLE_1_VIEWS,
    TWO_AD_RATES,
    assert_valid,
    market,
    random_market,
)

every_pair = pytest.mark.parametrize(("estimator", "explorer"), [*product(ESTIMATORS, EXPLORERS)])


def run(book, evidence, estimator=DEFAULT_ESTIMATOR, explorer=DEFAULT_EXPLORER, **options):
    n, m = book.eligible.shape
    usual = {"remaining": np.ones(m), "segment_keys": np.arange(n), "contract_keys": np.arange(m)}
    return decide(book, evidence, estimator=estimator, explorer=explorer, **usual | options)


def counts(rates, impressions):
    shown = np.full(np.shape(rates), impressions, dtype=float)
    return Evidence(shown, shown * rates)


def test_table_1_comes_out_exactly_from_raw_counts():
    decision = run(market(TABLE_1_VIEWS, [10_000] * 3), counts(TABLE_1_RATES, 1000), "raw", "none")
    assert decision.expected_click_rate == pytest.approx(0.021, rel=1e-9)


@pytest.mark.parametrize(("importance", "expected"), [([1, 1], 0.025), ([1, 2], 0.0225)])
def test_the_two_ad_example_comes_out_exactly_from_raw_counts(importance, expected):
    book = market([10_000] * 2, [10_000] * 2, importance=importance)
    decision = run(book, counts(TWO_AD_RATES, 1000), "raw", "none")
    assert decision.expected_click_rate == pytest.approx(expected, rel=1e-9)


@every_pair
def test_quotas_and_caps_hold_whichever_pair_runs(estimator, explorer):
    rng = np.random.default_rng(0)
    for _ in range(12):
        book = random_market(rng)
        shown = rng.random(book.eligible.shape).round(1) * rng.choice([0, 1, 100, 1e9])
        evidence = Evidence(shown, shown * rng.random(shown.shape) * rng.choice([0, 0.01, 1.5]))
        remaining = rng.choice([0, 0.3, 1], len(book.quotas))
        decision = run(book, evidence, estimator, explorer, remaining=remaining)
        assert_valid(book, decision.allocation)
        plain = run(book, evidence, "raw", "none").allocation
        assert decision.allocation.delivered.sum() == pytest.approx(plain.delivered.sum())
        assert ((decision.rates >= 0) & (decision.rates <= 1)).all()
        assert 0 <= decision.expected_click_rate <= 1 + 1e-9


@every_pair
@pytest.mark.parametrize(("n", "m"), [(1, 1), (1, 3), (3, 1), (3, 0), (0, 2), (0, 0)])
@pytest.mark.parametrize(("rate", "impressions"), [(0, 0), (0, 100), (1, 100)])
def test_the_smallest_markets_get_a_schedule(estimator, explorer, n, m, rate, impressions):
    book = market([100] * n, [20] * m)
    decision = run(book, counts(np.full((n, m), rate), impressions), estimator, explorer)
    assert_valid(book, decision.allocation)
    assert decision.allocation.delivered == pytest.approx([20 if n else 0] * m)


@every_pair
def test_a_new_contract_shows_at_once_everywhere_it_may(estimator, explorer):
    book = market([100, 300, 600], [700, 200], eligible=[[1, 1], [1, 1], [1, 1]])
    evidence = counts([[0.09, 0], [0.05, 0], [0.01, 0]], [10_000, 0])
    decision = run(book, evidence, estimator, explorer)
    assert decision.allocation.probabilities[:, 1] == pytest.approx(0.2, rel=0.02)


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="lower-bound"):
        run(market([1], [1]), counts([[0.1]], 10), explorer="guess")
