import numpy as np
import pytest

from engine.visitors import MAX_DAYS, MAX_DEPTH, Depths


def daily(visitors, *, loyal, keeping=1.0):
    """Visitors by the pages that they see in a day. They all come back each day, or never."""
    early = np.zeros((MAX_DEPTH, MAX_DAYS))
    cap, age = np.ogrid[1 : MAX_DEPTH + 1, :MAX_DAYS]
    for depth, count in visitors.items():
        early += count * np.clip(cap - loyal * age * depth, 0, depth)
    return Depths(keeping, early / sum(depth * count for depth, count in visitors.items()))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("loyal", [True, False])
def test_the_classes_together_allow_what_the_visitors_do(seed, loyal):
    rng = np.random.default_rng(seed)
    visitors = {int(depth): int(rng.integers(1, 99)) for depth in rng.integers(1, 60, 5)}
    cap, days = int(rng.integers(1, 12)), int(rng.integers(1, 30))
    depths = daily(visitors, loyal=loyal, keeping=0.8)

    periods, length = (1, days) if loyal else (days, 1)
    truth = periods * sum(count * min(cap, depth * length) for depth, count in visitors.items())
    views = days * sum(depth * count for depth, count in visitors.items())
    assert depths.classes @ depths.allowed(cap, days) == pytest.approx(0.8 * truth / views)


def test_light_and_heavy_visitors_are_classes_of_their_own():
    depths = daily({1: 60, 6: 40}, loyal=False)

    assert depths.classes == pytest.approx([0.2, 0.8, 0])
    assert depths.allowed(2, 1) == pytest.approx((1, 1 / 3, 0))


def test_an_average_allows_one_impression_a_visitor_whatever_the_cap():
    depths = Depths.assumed(4)

    assert depths.classes == pytest.approx([0.25, 0.75, 0])
    assert depths.allowed(3, 1) == pytest.approx((1, 0, 0))
    assert depths.classes @ depths.allowed(3, 5) == pytest.approx(0.05)
