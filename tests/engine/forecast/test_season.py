from datetime import date

import numpy as np
import pytest

from benchmarks.forecast_sites import FIRST_DAY
from tests.engine.forecast.histories import noisy, outlook, weekly

DAYS = np.arange(1600)
MONTH = np.array([date.fromordinal(FIRST_DAY + day).month for day in DAYS.tolist()])
SEASONS = {
    "wave": 1 + 0.4 * np.sin(2 * np.pi * DAYS / 365.25),
    "december": np.where(MONTH == 12, 2.0, 1),
    "summer break": np.where(np.isin(MONTH, [7, 8]), 0.5, 1),
}


def months_off(expected, truth):
    """The largest relative error among the next twelve spans of 30 days."""
    sums = [values.ravel()[:360].reshape(12, 30).sum(axis=1) for values in (expected, truth)]
    return np.abs(sums[0] / sums[1] - 1).max()


@pytest.mark.parametrize("name", SEASONS)
@pytest.mark.parametrize("days", [735, 900, 1100])
def test_a_season_that_repeats_is_forecast(name, days):
    truth = 10 * weekly(1600) * SEASONS[name]
    expected, sellable = outlook(noisy(truth[:days]), 360)
    assert months_off(expected, truth[days:]) < 0.1
    assert sellable.sum() > 0.8 * truth[days:][:360].sum()


def test_growth_is_not_taken_for_a_season():
    expected, _ = outlook(noisy(weekly(800) * np.exp(DAYS[:800] / 500)), 364)
    weeks = expected.reshape(-1, 7).sum(axis=1)
    assert (np.diff(np.log(weeks)) > -0.02).all()


@pytest.mark.parametrize("days", [500, 800, 1100])
@pytest.mark.parametrize("factor", [0, 5])
def test_a_month_that_happened_once_is_not_repeated(days, factor):
    views = 10 * weekly(days)
    views[-250:-220] *= factor
    expected, _ = outlook(noisy(views), 360)
    assert months_off(expected, 10 * weekly(1600)[days:]) < 0.08


def test_each_section_has_its_own_season():
    truth = 10 * weekly(1600)[:, None] * np.column_stack([SEASONS["december"], np.ones(1600)])
    expected, _ = outlook(noisy(truth[:800]), 360)
    assert months_off(expected[:, 0], truth[800:, 0]) < 0.1
    assert months_off(expected[:, 1], truth[800:, 1]) < 0.1


def test_a_new_placement_takes_the_season_of_the_site():
    truth = 10 * (weekly(1600) * SEASONS["summer break"])[:, None] * [1, 0.5]
    views = noisy(truth[:800])
    views[:-40, 1] = np.nan
    expected, _ = outlook(views, 360, [[0], [1]])
    assert months_off(expected[:, 1], truth[800:, 1]) < 0.12
