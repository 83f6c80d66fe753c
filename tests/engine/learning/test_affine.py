import numpy as np
import pytest

from engine.allocation import allocate
from engine.learning.affine import affine_steps
from tests.engine.markets import TABLE_1_RATES, TABLE_1_VIEWS, market

TABLE = market(TABLE_1_VIEWS, [10_000] * 3)
NEW = np.full((4, 3), np.nan)


def earned(book, point, rates):
    return book.supply @ np.nansum(point * rates * book.importance, axis=1)


def test_each_step_is_feasible_interior_and_better():
    points = [affine_steps(TABLE, TABLE_1_RATES, NEW, steps) for steps in range(6)]
    for point in points:
        assert (point > 0).all()
        assert TABLE.supply @ point == pytest.approx(10_000, rel=2e-4)
    assert (np.diff([earned(TABLE, point, TABLE_1_RATES) for point in points]) > 0).all()


def test_the_first_step_has_length_0_9_in_the_scaled_space():
    start, moved = (affine_steps(TABLE, TABLE_1_RATES, NEW, steps) for steps in (0, 1))
    assert np.linalg.norm(moved / start - 1) == pytest.approx(0.9, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_warm_starts_reach_the_optimum_under_targeting_caps_and_importance(seed):
    rng = np.random.default_rng(seed)
    book = market(
        rng.uniform(100, 300, 10),
        rng.uniform(50, 200, 4),
        caps=rng.choice([1, 0.458], 10),
        eligible=rng.random((10, 4)) < 0.8,
        importance=[1, 2, 1, 3],
    )
    rates, point = rng.random((10, 4)) / 1000, np.full((10, 4), np.nan)
    for _ in range(6):
        point = affine_steps(book, rates, point)
    best = earned(book, allocate(book, rates).probabilities, rates)
    assert earned(book, point, rates) == pytest.approx(best, rel=0.005)


def test_it_leaves_a_vertex_when_the_rates_change():
    book, rates = market([1, 1], [1, 1]), np.eye(2)
    point = np.eye(2)[::-1]
    for _ in range(5):
        point = affine_steps(book, rates, point)
    assert point == pytest.approx(np.eye(2), abs=0.01)


def test_equal_values_leave_the_even_spread_alone():
    assert affine_steps(TABLE, np.full((4, 3), 0.01), NEW) == pytest.approx(1 / 3, rel=2e-4)
