import numpy as np
import pytest

from engine.learning import EXPLORERS
from engine.simulation import (
    POLICIES,
    CampaignResult,
    CampaignSetup,
    InvalidSimulation,
    World,
    run_campaign,
)

#: Each of four segments clicks one ad five times as often as the others.
MATCHED = World(np.full(4, 0.25), 0.02 + 0.08 * np.eye(4))


def run(world=MATCHED, **setup):
    setup = {"trials": 40_000, "interval": 2000} | setup
    return run_campaign(world, CampaignSetup(**setup), np.random.default_rng(0))


@pytest.mark.parametrize("explorer", EXPLORERS)
def test_every_explorer_learns_and_keeps_the_quotas(explorer):
    campaign = run(explorer=explorer)
    assert (campaign.random, campaign.oracle) == pytest.approx((0.04, 0.1))
    assert campaign.cumulative[-1] > 0.085
    assert campaign.impressions_by_ad == pytest.approx(10_000, rel=0.01)


def test_random_selection_earns_the_random_rate():
    assert run(policy="random").cumulative[-1] == pytest.approx(0.04, abs=0.003)


def test_with_two_slots_an_ad_takes_no_more_than_its_cap():
    campaign = run(slots=2, trials=20_000)
    assert campaign.impressions[-1] == pytest.approx(40_000, rel=0.001)
    assert campaign.oracle == pytest.approx(0.02 + 0.08 * 0.458)
    assert campaign.instantaneous[-1] == pytest.approx(campaign.oracle, abs=0.007)


def test_fading_evidence_follows_a_change():
    world = World(MATCHED.traffic, MATCHED.click_rates, MATCHED.click_rates[::-1])
    lasting, fading = (run(world, estimator="raw", explorer="none", days=d) for d in (0, 1000))
    assert fading.instantaneous[-1] > lasting.instantaneous[-1]


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("rates", [[[0.0]], [[1.0, 1, 1]], [[0.0], [0]]])
@pytest.mark.parametrize("trials", [1, 7])
def test_the_smallest_campaigns(policy, rates, trials):
    world = World(np.eye(len(rates))[0], np.array(rates))
    campaign = run(world, policy=policy, trials=trials, interval=3)
    assert campaign.impressions[-1] == trials
    assert campaign.cumulative[-1] == campaign.instantaneous[-1] == rates[0][0]


def test_the_instantaneous_rate_covers_the_last_quarter():
    trials, clicks = np.arange(1, 9) * 100, np.cumsum([1, 1, 1, 1, 1, 1, 4, 8])
    rates = CampaignResult(trials, trials, clicks, trials, clicks, 0, 0).instantaneous
    assert rates == pytest.approx([0.01] * 6 + [0.025, 0.06])


@pytest.mark.parametrize(
    ("setup", "cause"),
    [
        ({"policy": "best"}, "lp, random, greedy"),
        ({"trials": 0}, "trials must be 1 to"),
        ({"interval": -1}, "interval must be 1 to"),
        ({"trials": 10**7, "interval": 1}, "longer interval"),
        ({"policy": "greedy", "slots": 2}, "one slot"),
        ({"slots": 5}, "too few ads"),
    ],
)
def test_a_bad_setup_is_refused(setup, cause):
    with pytest.raises(InvalidSimulation, match=cause):
        run(**setup)
