import numpy as np
import pytest

from tests.engine.forecast.histories import WEEK, noisy, outlook, weekly


@pytest.mark.parametrize("days", [1, 2, 6, 7, 13, 60, 800])
@pytest.mark.parametrize("views", [0, 3, 1000, 5e9])
def test_constant_traffic_is_forecast_exactly(days, views):
    expected, _ = outlook(np.full(days, float(views)), 600)
    assert expected == pytest.approx(views)


@pytest.mark.parametrize(("days", "tolerance"), [(7, 0.08), (14, 0.02), (56, 0.005), (700, 0.005)])
def test_weekdays_keep_their_pattern(days, tolerance):
    expected, _ = outlook(weekly(days), 7)
    assert expected[:, 0] == pytest.approx(WEEK, rel=tolerance)


@pytest.mark.parametrize("factor", [0, 0.3, 3, 100, np.nan])
@pytest.mark.parametrize(
    "days",
    [[0], [-1], [-3, -2, -1], [-20, -13, -6], range(-17, -10), range(-35, -21)],
    ids=["first day", "last day", "last days", "three times", "a week", "two weeks"],
)
def test_spikes_outages_and_missing_days_leave_the_level(days, factor):
    views = noisy(weekly(84))
    views[list(days)] *= factor
    expected, _ = outlook(views)
    assert expected.mean() == pytest.approx(1000, rel=0.05)


@pytest.mark.parametrize(
    ("days", "factor"), [(3, 20), (7, 20), (10, 4), (14, 0), (14, 20), (21, 20)]
)
@pytest.mark.parametrize("day", [1, -1])
def test_one_odd_day_in_a_short_history_is_no_weekday_pattern(days, factor, day):
    views = noisy(np.full(days, 1000.0), 0.02)
    views[day] *= factor
    assert outlook(views, 7)[0] == pytest.approx(1000, rel=0.15)


@pytest.mark.parametrize("factor", [0, 10])
def test_one_normal_week_ends_a_fortnight_of_upset(factor):
    views = weekly(84)
    views[-21:-7] *= factor
    assert outlook(noisy(views))[0].mean() == pytest.approx(1000, rel=0.05)


@pytest.mark.parametrize("since", [7, 24])
def test_zeros_before_a_launch_are_no_history(since):
    views = weekly(84)
    views[:-since] = 0
    expected, sellable = outlook(noisy(views))
    assert expected.mean() == pytest.approx(1000, rel=0.06)
    assert sellable.mean() > 700


@pytest.mark.parametrize("every", [3, 7])
def test_traffic_that_comes_in_bursts_is_counted(every):
    views = np.zeros(84)
    views[::every] = 1000 * every
    assert outlook(noisy(views))[0].mean() == pytest.approx(1000, rel=0.25)


def test_half_of_the_days_may_be_missing():
    views = noisy(weekly(140))
    views[np.random.default_rng(1).random(140) < 0.5] = np.nan
    expected, _ = outlook(views, 7)
    assert expected[:, 0] == pytest.approx(WEEK, rel=0.1)


@pytest.mark.parametrize("factor", [0, 0.1, 0.5, 2, 10])
@pytest.mark.parametrize("since", [14, 30, 70])
def test_a_level_shift_is_followed_and_is_no_trend(factor, since):
    views = weekly(210)
    views[-since:] *= factor
    expected, _ = outlook(noisy(views), 364)
    assert expected[:28].mean() == pytest.approx(1000 * factor, rel=0.1, abs=1)
    assert expected[-28:].mean() == pytest.approx(1000 * factor, rel=0.15, abs=1)


def test_a_week_of_lower_traffic_already_lowers_the_forecast():
    views = weekly(84)
    views[-7:] *= 0.4
    expected, sellable = outlook(noisy(views))
    assert expected.mean() < 800
    assert sellable.mean() < 450


@pytest.mark.parametrize("growth", [-0.004, 0.003])
def test_a_steady_trend_carries_on_and_levels_off(growth):
    truth = 10 * weekly(800) * np.exp(growth * np.arange(800))
    expected, _ = outlook(noisy(truth[:210], 0.03), 590)
    assert expected[7:35].sum() == pytest.approx(truth[217:245].sum(), rel=0.05)
    assert abs(np.log(expected[-7:].sum() / expected[:7].sum())) < abs(growth) * 300


def test_a_weekly_peak_is_no_spike():
    week = [10_000.0] + [1000] * 6
    assert outlook(noisy(np.resize(week, 42)), 7)[0][:, 0] == pytest.approx(week, rel=0.1)


def test_a_site_that_closes_at_weekends_has_none():
    expected, _ = outlook(noisy(np.resize([1000.0] * 5 + [0, 0], 56)), 7)
    assert expected[:, 0] == pytest.approx([1000] * 5 + [0, 0], rel=0.07, abs=5)


@pytest.mark.parametrize("rate", [0.3, 2])
def test_a_tiny_site_is_not_rounded_away(rate):
    means = [outlook(noisy(np.full(140, rate), seed=seed))[0].mean() for seed in range(12)]
    assert np.mean(means) == pytest.approx(rate, rel=0.15)


def test_a_week_of_traffic_after_a_long_gap_replaces_the_old_level():
    views = np.concatenate([weekly(140), np.full(203, np.nan), weekly(7) / 4])
    assert outlook(views)[0].mean() == pytest.approx(250, rel=0.02)


def test_a_stray_day_after_a_long_gap_does_not():
    views = np.concatenate([weekly(140), np.full(203, np.nan), [4]])
    assert outlook(views)[0].mean() == pytest.approx(1000, rel=0.02)
