import pytest

from engine.simulation import CampaignSetup, Interval, simulate


def test_an_interval_uses_students_t():
    interval = Interval.of([0.01, 0.02, 0.03, 0.04, 0.05])
    assert interval.margin == pytest.approx(2.776 * 0.0158114 / 5**0.5, rel=1e-3)
    assert interval.percent() == "3.00% ± 1.96"
    assert Interval.of([0.01]).percent() == "1.00%"


def test_a_seed_fixes_the_world_whatever_the_policy():
    first = simulate(CampaignSetup(policy="random", trials=100), seed=3, runs=2)
    second = simulate(CampaignSetup(policy="greedy", trials=100), seed=4, runs=1)
    assert first.runs[0].oracle != first.runs[1].oracle == second.runs[0].oracle
