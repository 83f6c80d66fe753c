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


@pytest.mark.slow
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


@pytest.mark.parametrize("impressions", [1e6, 5e9])
@pytest.mark.parametrize("explorer", ["none", "lower-bound", "gittins", "optimism"])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_strong_evidence_gives_the_optimum(estimator, explorer, impressions):
    table = market(TABLE_1_VIEWS, [10_000] * 3)
    decision = run(table, counts(TABLE_1_RATES, impressions), estimator, explorer)
    assert decision.expected_click_rate == pytest.approx(0.021, rel=0.001)


@pytest.mark.parametrize(("importance", "expected"), [([1, 1], 0.025), ([1, 2], 0.0225)])
def test_the_default_pair_follows_importance(importance, expected):
    book = market([10_000] * 2, [10_000] * 2, importance=importance)
    decision = run(book, counts(TWO_AD_RATES, 100_000))
    assert decision.expected_click_rate == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize("explorer", EXPLORERS)
def test_a_tiny_contract_among_many_segments_gets_its_quota_and_no_more(explorer):
    book = market([1000] * 1000, [100])
    decision = run(book, counts(np.zeros((1000, 1)), 0.05), "raw", explorer)
    assert book.supply @ decision.allocation.probabilities == pytest.approx([100])


def test_the_lower_bound_is_inequality_7():
    book = market([100, 100], [100, 100])
    decision = run(book, counts(np.eye(2), [[99, 3], [24, 99]]), "raw", "lower-bound")
    assert decision.floors == pytest.approx(np.array([[1 / 40, 1 / 8], [1 / 20, 1 / 40]]))
    assert decision.allocation.probabilities[0] == pytest.approx([7 / 8, 1 / 8])


@pytest.mark.parametrize("explorer", ["gittins", "optimism"])
def test_a_little_tried_segment_is_preferred_to_a_slightly_better_known_one(explorer):
    evidence = counts([[0.001], [0.0009]], [[5e6], [3000]])
    decision = run(market([100, 100], [50]), evidence, "raw", explorer)
    assert decision.allocation.probabilities[1, 0] > 0.49


def test_optimism_ends_with_the_contract():
    evidence = counts([[0.001], [0.0008]], [[5e6], [3000]])
    decision = run(market([100, 100], [50]), evidence, "raw", "optimism", remaining=np.zeros(1))
    assert decision.allocation.probabilities[:, 0] == pytest.approx([0.5, 0], abs=1e-4)


def test_clusters_are_kept_by_key_until_the_next_clustering():
    book = market([100] * 3, [100])
    first = run(book, counts([[0.1], [0.1], [0.5]], 1000), "cluster-aic")
    changed = counts([[0.1], [0.1], [0.5]], 1000), "cluster-aic"
    later = {"memory": first.memory, "segment_keys": np.array([2, 1, 0])}
    assert run(book, *changed, recluster=False, **later).clusters.tolist() == [0, 1, 1]
    assert run(book, *changed, recluster=True, **later).clusters.tolist() == [0, 0, 1]


def test_the_interior_point_survives_contracts_that_come_and_go():
    rates = np.random.default_rng(0).uniform(0.01, 0.05, (60, 4))
    book, memory = market([100] * 60, [1000] * 3), None
    for _ in range(3):
        before = run(book, counts(rates[:, :3], 1000), "raw", "interior", memory=memory)
        memory = before.memory
    later = (book, counts(rates[:, [2, 3, 1]], 1000), "raw", "interior")
    warm = run(*later, memory=memory, contract_keys=np.array([2, 3, 1]))
    assert_valid(book, warm.allocation)
    assert warm.allocation.delivered == pytest.approx(1000)
    assert warm.expected_click_rate > run(*later).expected_click_rate * 1.02
