import numpy as np
import pytest

from engine.forecast import UNRECORDED
from tests.engine.forecast.histories import outlook, weekly

TOTAL_THEN_SECTIONS = [(0, UNRECORDED), (0, 0), (0, 1)]


def in_turn(*periods):
    """Weekly traffic from (days, thousands a day in each segment); 0 makes no row."""
    sizes = np.concatenate([np.tile(sizes, (days, 1)) for days, sizes in periods])
    return np.where(sizes > 0, sizes * weekly(len(sizes))[:, None], np.nan)


@pytest.mark.parametrize("days", [1, 3, 40])
def test_old_totals_inform_the_recorded_segments(days):
    views = in_turn((140, [10, 0, 0]), (days, [0, 7, 3]))
    expected, sellable = outlook(views, 28, TOTAL_THEN_SECTIONS)
    assert expected.mean(axis=0) == pytest.approx([0, 7000, 3000], rel=0.01)
    assert sellable.sum() > 0.9 * expected.sum()


def test_a_changeover_within_a_day_counts_once():
    views = in_turn((140, [10, 0, 0]), (1, [5, 3.5, 1.5]))
    expected, _ = outlook(views, 28, TOTAL_THEN_SECTIONS)
    assert expected.mean(axis=0) == pytest.approx([0, 7000, 3000], rel=0.01)


def test_later_totals_keep_the_known_split():
    views = in_turn((56, [0, 7, 3]), (56, [20, 0, 0]))
    expected, _ = outlook(views, 28, TOTAL_THEN_SECTIONS)
    assert expected.mean(axis=0) == pytest.approx([0, 14_000, 6000], rel=0.02)


def test_unrecorded_traffic_that_keeps_coming_is_its_own():
    expected, _ = outlook(in_turn((56, [2, 7, 3])), 28, TOTAL_THEN_SECTIONS)
    assert expected.mean(axis=0) == pytest.approx([2000, 7000, 3000], rel=0.01)


def test_a_new_attribute_splits_each_old_segment():
    attributes = [(0, 0, UNRECORDED), (0, 1, UNRECORDED), (0, 0, 0), (0, 0, 1), (0, 1, 0)]
    views = in_turn((84, [8, 2, 0, 0, 0]), (3, [0, 0, 6, 2, 2]))
    expected, _ = outlook(views, 28, attributes)
    assert expected.mean(axis=0) == pytest.approx([0, 0, 6000, 2000, 2000], rel=0.01)


def test_one_attribute_may_replace_another():
    attributes = [(0, 0, UNRECORDED), (0, 1, UNRECORDED), (0, UNRECORDED, 0), (0, UNRECORDED, 1)]
    expected, _ = outlook(in_turn((84, [8, 2, 0, 0]), (3, [0, 0, 5, 5])), 28, attributes)
    assert expected.mean(axis=0) == pytest.approx([0, 0, 5000, 5000], rel=0.01)


def test_each_placement_records_what_it_likes():
    expected, _ = outlook(in_turn((56, [2, 7])), 28, [(0, UNRECORDED), (1, 0)])
    assert expected.mean(axis=0) == pytest.approx([2000, 7000], rel=0.01)
