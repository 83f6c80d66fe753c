import numpy as np
import pytest

from benchmarks.forecast_sites import FIRST_DAY, daily_history
from engine.forecast import fit
from tests.engine.forecast.histories import DAY, following, joined, noisy, timed_history, weekly


def hourly(days):
    return 100 * np.outer(weekly(days), DAY)


def shares(history):
    return fit(history, FIRST_DAY + 1000).hour_shares


def test_daily_rows_give_a_flat_day():
    assert shares(daily_history(weekly(28))) == pytest.approx(1 / 24)


def test_hourly_rows_give_the_shape_despite_a_spike():
    views = hourly(28)
    views[20, 18] *= 200
    assert shares(timed_history(views))[0] == pytest.approx(DAY, rel=0.03)


def test_dayparts_are_flat_inside_until_hourly_rows_say_more():
    dayparts = timed_history(hourly(35).reshape(35, 4, 6).sum(axis=2))
    assert shares(dayparts)[0] == pytest.approx(DAY.reshape(4, 6).mean(axis=1).repeat(6))
    mixed = joined(dayparts, timed_history(hourly(7), first_day=FIRST_DAY + 35))
    assert shares(mixed)[0] == pytest.approx(DAY, rel=1e-3)


def test_missing_hours_are_unknown():
    views = hourly(56)
    views[np.random.default_rng(0).random(views.shape) < 0.2] = np.nan
    history = timed_history(views)
    assert following(history, 56)[0].mean() == pytest.approx(100_000, rel=0.01)
    assert shares(history)[0] == pytest.approx(DAY, rel=0.02)


@pytest.mark.parametrize("days", [2, 3, 14])
def test_partial_first_and_last_days_are_not_low_days(days):
    views = np.outer(np.full(days, 48_000.0), np.full(24, 1 / 24))
    views[0, :15] = views[-1, 9:] = np.nan
    assert following(timed_history(views), days)[0] == pytest.approx(48_000, rel=0.01)


def test_a_few_served_hours_after_a_daily_file_change_nothing():
    evening = np.full((1, 24), np.nan)
    evening[0, 20:] = 5000
    history = joined(
        daily_history(np.full(56, 120_000.0)), timed_history(evening, first_day=FIRST_DAY + 56)
    )
    assert following(history, 57)[0] == pytest.approx(120_000)
    assert shares(history) == pytest.approx(1 / 24)


def test_hours_that_never_have_rows_have_no_traffic():
    views = np.full((28, 24), np.nan)
    views[:, 8:18] = 100
    history = timed_history(views)
    assert following(history, 28)[0] == pytest.approx(1000)
    assert shares(history)[0] == pytest.approx(np.nan_to_num(views[0]) / 1000)


@pytest.mark.parametrize("daily", [5, 30, 150])
def test_the_empty_hours_of_a_small_site_are_zeros(daily):
    views = noisy(np.outer(np.full(140, daily), DAY))
    with_zeros = following(timed_history(views), 140)[0]
    without = following(timed_history(np.where(views > 0, views, np.nan)), 140)[0]
    assert without.mean() == pytest.approx(with_zeros.mean(), rel=0.02)


def test_a_thin_segment_takes_the_hours_of_its_country():
    night = np.roll(DAY, 12)
    rates = np.column_stack([50_000 * DAY, 20_000 * night, 0.3 * night])
    views = noisy(np.tile(rates, (28, 1, 1)))
    found = shares(timed_history(views, [(0, 0, 0), (0, 1, 0), (0, 1, 1)]))
    assert np.abs(found - [DAY, night, night]).sum(axis=1).max() < 0.15
