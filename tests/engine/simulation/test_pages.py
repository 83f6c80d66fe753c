from random import Random

import numpy as np
import pytest

from engine.simulation.pages import PageFiller, show_greedily, show_single
from tests.engine.markets import TABLE_1_RATES, TABLE_1_VIEWS


def test_a_batch_has_the_distribution_of_adselect():
    views, chances = np.full(3000, 10), np.tile([0.5, 0.3, 0], (3000, 1))
    batch = show_single(views, chances, np.random.default_rng(0))
    one_by_one = PageFiller(1, Random(0)).show(views, chances)
    assert batch.mean(axis=0) == pytest.approx(one_by_one.mean(axis=0), abs=0.12)
    assert np.cov(batch.T) == pytest.approx(np.cov(one_by_one.T), abs=0.25)


def test_queues_outlive_a_schedule():
    pages, chances = PageFiller(2, Random(0)), np.array([[0.45, 0.45, 0.1]])
    shown = sum(pages.show(np.array([1]), chances) for _ in range(4000))
    assert shown / 8000 == pytest.approx(chances, abs=0.015)


def test_greedy_earns_1_77_percent_on_table_1():
    left = np.full(3, 10_000)
    shown = show_greedily(np.array(TABLE_1_VIEWS), TABLE_1_RATES, left, np.random.default_rng(0))
    assert shown.sum(axis=0).tolist() == [10_000] * 3
    by_ad = (shown * TABLE_1_RATES).sum(axis=0) / 10_000
    assert by_ad == pytest.approx([0.022, 0.01767, 0.01333], abs=0.0002)
