import numpy as np
import pytest

from benchmarks.forecast_sites import segmented_site
from tests.engine.forecast.histories import WEEK, noisy, outlook, weekly


def test_parts_add_up_to_the_forecast_of_the_whole():
    views, attributes = segmented_site((1, 6, 3, 8), 120, 0)
    parts, _ = outlook(views, 60, attributes)
    whole, _ = outlook(views.sum(axis=1), 60)
    assert parts.sum(axis=1) == pytest.approx(whole[:, 0])


def test_a_thin_segment_takes_the_weekdays_of_its_section():
    weekend = WEEK[[5, 5, 5, 5, 4, 0, 0]]
    rates = np.column_stack([50 * WEEK, 5 * weekend, weekend / 1000])
    views = noisy(np.tile(rates, (12, 1)))
    expected, _ = outlook(views, 7, [(0, 0, 0), (0, 1, 0), (0, 1, 1)])
    assert expected[:, :2] == pytest.approx(rates[:, :2], rel=0.1)
    assert expected[:, 2] == pytest.approx(rates[:, 2], rel=0.3)


@pytest.mark.parametrize("factor", [np.nan, 0.3, 3])
def test_a_change_in_one_section_leaves_the_other(factor):
    views = noisy(weekly(140)[:, None] * [10, 10], 0.03)
    views[-21:, 1] *= factor
    expected, _ = outlook(views)
    assert expected.mean(axis=0) == pytest.approx([1e4, 1e4 * np.nan_to_num(factor)], rel=0.07)


def test_a_spike_in_one_segment_moves_no_share():
    views = weekly(56)[:, None] * [4, 3, 2, 1]
    views[-2, 3] *= 300
    expected, _ = outlook(views, 28, [(0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 1, 1)])
    assert expected.mean(axis=0) == pytest.approx([4000, 3000, 2000, 1000], rel=0.05)


def test_a_segment_without_a_row_had_no_traffic():
    views = np.column_stack([np.full(56, 1000.0), np.resize([700] + [np.nan] * 6, 56)])
    expected, _ = outlook(views, 7)
    assert expected[:, 1] == pytest.approx([700, 0, 0, 0, 0, 0, 0], rel=0.05, abs=10)


def test_a_late_placement_is_forecast_whole_and_sold_with_caution():
    views = weekly(140)[:, None] * [10, 10]
    views[:-5, 1] = np.nan
    expected, sellable = outlook(views, 7, [[3], [8]])
    assert expected[:, 1] == pytest.approx(10 * WEEK, rel=0.03)
    assert sellable[:, 1].sum() < 0.8 * sellable[:, 0].sum()


@pytest.mark.parametrize(("silent", "left"), [(5, 1000), (13, 1000), (14, 0), (100, 0)])
def test_a_placement_that_stays_silent_has_stopped(silent, left):
    views = weekly(140)[:, None] * [1, 1]
    views[-silent:, 1] = np.nan
    expected, _ = outlook(views, 28, [[0], [1]])
    assert expected.mean(axis=0) == pytest.approx([1000, left], rel=0.01)


def test_the_empty_days_of_a_tiny_placement_are_zeros():
    views = np.column_stack([weekly(140), np.resize([2, np.nan], 140)])
    assert outlook(views, 28, [[0], [1]])[0][:, 1].mean() == pytest.approx(1, rel=0.1)
