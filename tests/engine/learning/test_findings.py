import numpy as np
import pytest

from engine.learning.findings import MAX_VALUES, findings

SECTION, DEVICE, DAYPART = ATTRIBUTES = list(np.indices((10, 3, 4)).reshape(3, -1))


def found(rates, shown, rng, attributes=ATTRIBUTES):
    clicks = rng.poisson(shown * rates).astype(float)
    return {(f.attribute, f.value): f for f in findings(shown, clicks, attributes)}


def traffic(rng, impressions):
    weights = rng.lognormal(0, 1.2, len(SECTION))
    return np.round(impressions * weights / weights.sum())


@pytest.mark.slow
@pytest.mark.parametrize("scatter", [0, 0.5])
@pytest.mark.parametrize("impressions", [2e4, 3e5, 3e7])
def test_pure_noise_shows_nothing(impressions, scatter):
    rng = np.random.default_rng(0)
    alarms = sum(
        bool(found(0.003 * rng.lognormal(0, scatter, 120), traffic(rng, impressions), rng))
        for _ in range(25)
    )
    assert alarms <= 1


def test_real_differences_are_named_and_their_intervals_hold_the_truth():
    rng = np.random.default_rng(1)
    truth = {(0, 3): 1.8, (1, 1): 0.5}
    rates = 0.003 * np.where(SECTION == 3, 1.8, 1) * np.where(DEVICE == 1, 0.5, 1)
    samples = [found(rates, traffic(rng, 2e6), rng) for _ in range(20)]
    assert sum(sample.keys() == truth.keys() for sample in samples) >= 19
    held = [s[key].low < ratio < s[key].high for s in samples for key, ratio in truth.items()]
    assert sum(held) >= 35
    assert max(s[0, 3].high / s[0, 3].low for s in samples) < 1.5


def test_a_section_gets_no_credit_for_its_readers_devices():
    shown = np.where((SECTION == 0) == (DEVICE == 0), 50_000.0, 2000)
    rates = 0.003 * np.where(DEVICE == 0, 2, 1)
    assert found(rates, shown, np.random.default_rng(2)).keys() == {(1, 0)}


def test_attributes_that_cannot_be_told_apart_get_no_credit():
    shown, rates = np.full(120, 1e4), 0.003 * np.where(DEVICE == 0, 2, 1)
    assert not found(rates, shown, np.random.default_rng(3), [DEVICE, DEVICE])


def test_of_two_values_the_rarer_is_named_and_one_not_recorded_never():
    shown, rates = np.array([9e4, 3e4, 5e4]), np.array([0.004, 0.012, 0.05])
    (only,) = findings(shown, shown * rates, [np.array([0, 1, -1])])
    assert (only.value, only.ratio) == (1, pytest.approx(3, rel=0.03))


@pytest.mark.parametrize(
    ("shown", "clicks"),
    [([], []), ([0, 0], [30, 0]), ([100, 9000], [15, 0]), ([1e9, 1e9], [1e6, 1.1e6])],
)
def test_too_few_clicks_and_trifling_differences_show_nothing(shown, clicks):
    assert not findings(np.array(shown), np.array(clicks), [np.arange(len(shown))])


def test_thousands_of_values_are_cut_to_the_most_shown():
    shown = np.where(np.arange(5000) < MAX_VALUES, 1e5, 100)
    rates = np.where(np.arange(5000) == 7, 0.009, 0.003)
    assert found(rates, shown, np.random.default_rng(4), [np.arange(5000)]).keys() == {(0, 7)}
