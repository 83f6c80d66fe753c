import numpy as np
import pytest

from engine.simulation import World, paper_world
from tests.engine.markets import TABLE_1_RATES, TABLE_1_WORLD


def test_the_papers_model():
    world = paper_world(np.random.default_rng(0))
    assert world.click_rates.shape == (128, 32)
    assert world.traffic[:8] * 320 == pytest.approx([1, 2, 3, 4] * 2)
    assert world.click_rates.min() == 0
    worlds = [paper_world(np.random.default_rng(seed)).click_rates for seed in range(400)]
    pattern = np.array([0.13, *[0.05] * 14, *[0.09] * 16, 0.01])
    for cluster in (0, 5):
        mean = np.mean(worlds, axis=0)[4 * cluster]
        assert mean == pytest.approx(np.roll(pattern, -cluster) / 2, rel=0.1, abs=0.002)


def test_table_1_has_an_optimum_of_2_1_percent_and_1_77_at_random():
    assert TABLE_1_WORLD.oracle_rate() == pytest.approx(0.021)
    assert TABLE_1_WORLD.random_rate() == pytest.approx(0.053 / 3)


def test_caps_lower_the_oracle():
    assert TABLE_1_WORLD.random_rate() < TABLE_1_WORLD.oracle_rate(slots=2) < 0.02


def test_a_changing_world_is_judged_on_both_halves():
    world = World(TABLE_1_WORLD.traffic, TABLE_1_RATES, TABLE_1_RATES * 3)
    assert world.oracle_rate() == pytest.approx(0.042)
    assert world.random_rate() == pytest.approx(0.106 / 3)
