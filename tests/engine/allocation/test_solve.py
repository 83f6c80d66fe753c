from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from engine.allocation import SOLVERS, allocate, problem_one
from engine.cbc import solve_with_cbc
from tests.engine.markets import (
    TABLE_1_RATES,
    TABLE_1_VIEWS,
    TWO_AD_RATES,
    assert_valid,
    market,
    random_market,
)

either_solver = pytest.mark.parametrize("solver", SOLVERS)


def earned(market, allocation, values):
    return market.supply @ (allocation.probabilities * values)


@either_solver
def test_table_1_earns_2_1_percent(solver):
    table = market(TABLE_1_VIEWS, [10_000] * 3)
    allocation = allocate(table, TABLE_1_RATES, solver=solver)
    assert earned(table, allocation, TABLE_1_RATES) == pytest.approx([220, 210, 200])
    assert not allocation.shortfall.any()


@either_solver
@pytest.mark.parametrize(("importance", "clicks"), [([1, 1], [400, 100]), ([1, 2], [200, 250])])
def test_importance_wins_the_better_segment(solver, importance, clicks):
    pair = market([10_000] * 2, [10_000] * 2, importance=importance)
    allocation = allocate(pair, TWO_AD_RATES, solver=solver)
    assert earned(pair, allocation, TWO_AD_RATES) == pytest.approx(clicks)


@either_solver
def test_floors_larger_than_a_quota_deliver_the_quota_and_no_more(solver):
    wide = market([1000] * 1000, [100])
    values = np.random.default_rng(0).random((1000, 1))
    allocation = allocate(wide, values, np.full((1000, 1), 0.5), solver)
    assert wide.supply @ allocation.probabilities == pytest.approx([100])
    assert allocation.probabilities == pytest.approx(1e-4, rel=1e-3)


def test_a_sold_out_segment_does_not_switch_off_floors_elsewhere():
    book = market([100, 100, 100], [100, 50], eligible=[[1, 1], [0, 1], [0, 1]])
    values = np.array([[1.0, 9], [0, 1], [0, 2]])
    allocation = allocate(book, values, np.full((3, 2), 0.1))
    assert allocation.probabilities == pytest.approx(np.array([[1, 0], [0, 0.1], [0, 0.4]]))


def test_priority_decides_who_is_short_whatever_they_earn():
    book = market([100], [80, 80, 80], priority=[0, 7, 3])
    allocation = allocate(book, np.array([[0.9, 0.001, 0.01]]))
    assert allocation.shortfall == pytest.approx([80, 0, 60])


def test_equals_share_a_shortfall():
    allocation = allocate(market([90], [45, 90]), np.zeros((1, 2)))
    assert allocation.delivered == pytest.approx([30, 60])


def test_without_a_preference_a_contract_follows_traffic_beside_a_targeted_one():
    book = market([100, 300, 600], [50, 200], eligible=[[1, 1], [0, 1], [0, 1]])
    allocation = allocate(book, np.zeros((3, 2)))
    assert allocation.probabilities == pytest.approx(np.array([[0.5, 0.2], [0, 0.2], [0, 0.2]]))


def test_ties_are_spread_over_what_a_better_informed_contract_leaves():
    book = market([100, 300, 600], [90, 280])
    allocation = allocate(book, np.array([[3.0, 1], [2, 1], [1, 1]]))
    assert allocation.probabilities == pytest.approx(np.array([[0.9, 0.1], [0, 0.3], [0, 0.3]]))


@pytest.mark.parametrize("seed", range(40))
def test_the_order_of_segments_and_contracts_does_not_matter(seed):
    rng = np.random.default_rng(seed)
    book = random_market(rng)
    values = rng.integers(0, 2, book.eligible.shape).astype(float)
    flipped = replace(book, **{name: np.flip(array) for name, array in vars(book).items()})
    there = allocate(book, values).probabilities
    back = np.flip(allocate(flipped, np.flip(values)).probabilities)
    assert book.supply @ np.abs(there - back).sum(axis=1) <= 0.005 * book.supply.sum()


@either_solver
@pytest.mark.parametrize(
    ("supply", "quotas", "delivered"),
    [
        ([5e9, 7e9], [5e9, 0.25], [5e9, 0.25]),
        ([0, 10], [4], [4]),
        ([0, 0], [4], [0]),
        ([10], [], []),
        ([], [3], [0]),
        ([1e-9], [1e12], [1e-9]),
    ],
)
def test_edges(solver, supply, quotas, delivered):
    book = market(supply, quotas)
    allocation = allocate(book, np.ones(book.eligible.shape), solver=solver)
    assert_valid(book, allocation)
    assert book.supply @ allocation.probabilities == pytest.approx(delivered, rel=1e-3)


@pytest.mark.parametrize("seed", range(60))
def test_each_aim_is_optimal_given_those_before_it(seed):
    rng = np.random.default_rng(seed)
    book = random_market(rng)
    n, m = book.eligible.shape
    values = rng.random((n, m)).round(rng.choice([1, 6]))
    floors = book.even_shares * rng.random((n, m)) / m
    allocation = allocate(book, values, floors)
    assert_valid(book, allocation)

    # The variables are the parts of each probability below and above its floor.
    traffic = book.supply / (book.supply.sum() or 1)
    widths = np.r_[floors.ravel(), (book.ceilings - floors).ravel()]
    below = np.minimum(allocation.probabilities, floors)
    ours = np.r_[below.ravel(), (allocation.probabilities - below).ravel()]
    shown = np.tile(np.kron(traffic, np.eye(m)), 2)
    limits = [*shown, *np.tile(np.kron(np.eye(n), np.ones(m)), 2)]
    bounds = [*book.quotas / (book.supply.sum() or 1), *np.ones(n)]
    aims = [(book.priority == level) @ shown for level in (2, 1, 0)]
    aims.append(np.r_[np.repeat(traffic, m), np.zeros(n * m)])
    aims.append(np.tile((traffic[:, None] * values * book.importance).ravel(), 2))
    for aim in aims:
        best = -linprog(-aim, limits, bounds, bounds=[(0, width) for width in widths]).fun
        assert aim @ ours == pytest.approx(best, abs=2e-6)
        limits.append(-aim)
        bounds.append(2e-7 - best)


@pytest.mark.parametrize("seed", range(25))
def test_the_fast_path_earns_what_the_printed_problem_does(seed):
    rng = np.random.default_rng([1, seed])
    book = random_market(rng)
    values, floors = rng.random(book.eligible.shape) / 100, rng.random(book.eligible.shape) / 10
    fast, printed = (allocate(book, values, floors, solver) for solver in SOLVERS)
    assert_valid(book, printed)
    assert printed.shortfall == pytest.approx(fast.shortfall, abs=1e-6 * book.supply.sum())
    assert not printed.shortfall[fast.shortfall == 0].any()
    assert earned(book, fast, values) @ book.importance == pytest.approx(
        earned(book, printed, values) @ book.importance, rel=1e-5
    )


def test_the_printed_problem_can_be_exported_and_solved(tmp_path):
    problem = problem_one(market(TABLE_1_VIEWS, [10_000] * 3), TABLE_1_RATES)
    problem.writeLP(tmp_path / "one.lp")
    assert "quota_2" in (tmp_path / "one.lp").read_text()
    solve_with_cbc(problem)
    assert problem.objective.value() == pytest.approx(0.021)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="supply"):
        market([-1], [1])
    with pytest.raises(ValueError, match="finite value"):
        allocate(market([1], [1]), np.array([[np.nan]]))
    with pytest.raises(ValueError, match="ortools, pulp"):
        allocate(market([1], [1]), np.ones((1, 1)), solver="simplex")
