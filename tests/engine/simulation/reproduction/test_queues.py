from random import Random

import numpy as np
import pytest

from engine.adselect import AdSelector
from engine.simulation.reproduction.queues import Queues, overflow_rate, worst_case


def test_the_worst_case_has_as_many_ads_at_p_as_fit():
    assert worst_case(0.4) == pytest.approx([0.4, 0.4, 0.2])
    assert worst_case(0.25) == pytest.approx([0.25] * 4)


@pytest.mark.parametrize(("slots", "p"), [(2, 0.4), (5, 0.15)])
def test_the_batched_queues_grow_as_those_of_adselect(slots, p):
    selector = AdSelector(range(len(worst_case(p))), worst_case(p), Random(0))
    real = [len(selector.queue) for _ in range(40_000) if selector.select(slots)]
    queues = Queues(500, slots, p, np.random.default_rng(0))
    batched = np.array([queues.turn_page() for _ in range(300)][100:])
    assert batched.mean() == pytest.approx(np.mean(real), rel=0.07)
    assert batched.std() == pytest.approx(np.std(real), rel=0.1)


def test_the_weighted_ensemble_agrees_with_counting():
    rng = np.random.default_rng(0)
    queues, counts = Queues(5000, 3, 0.26, rng), []
    for _ in range(300):
        over = queues.turn_page() > 18
        queues.waiting[over] = 0
        counts.append(over.mean())
    assert overflow_rate(3, 0.26, 18, 600, rng) == pytest.approx(np.mean(counts[100:]), rel=0.2)
