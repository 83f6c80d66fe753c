import pytest

from engine.learning import rotation_weights


@pytest.mark.parametrize("counts", [([0, 0], [0, 0]), ([900, 5], [0, 0]), ([500, 500], [5, 5])])
def test_without_a_difference_creatives_rotate_evenly(counts):
    assert rotation_weights(*counts) == pytest.approx([0.5, 0.5])


def test_a_clear_winner_takes_all_but_the_even_share():
    assert rotation_weights([5e9, 5e9], [5e6, 6e6]) == pytest.approx([0.05, 0.95])


def test_one_lucky_click_decides_little():
    assert 0.5 < rotation_weights([100, 100], [1, 0])[0] < 0.7


def test_a_new_creative_gets_a_fair_trial():
    assert rotation_weights([1e6, 0], [1000, 0])[1] > 0.4


def test_one_creative_or_none():
    assert rotation_weights([10], [99]) == pytest.approx([1])
    assert rotation_weights([], []).size == 0
