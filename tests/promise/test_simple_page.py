"""One placement, ads that all render, and traffic as it was forecast."""

import pytest

from tests import factories as make
from tests.promise.loop import Pages


def test_a_sold_out_day_is_delivered(loop):
    make.traffic(1200)
    contracts = [make.booked(size, 0, 0) for size in (700, 450)]

    loop.run(Pages(1200), days=1)

    assert [loop.delivered(c) for c in contracts] == pytest.approx([700, 450], rel=0.01)
