"""Small contracts, and web processes that each hold a lease on them."""

import pytest

from tests import factories as make
from tests.promise.loop import Pages

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("processes", "views", "count", "goal"),
    [(1, 200, 9, 20), (2, 200, 12, 15), (4, 220, 16, 12), (8, 170, 10, 14)],
)
def test_a_book_that_fits_is_delivered_in_full(loop, processes, views, count, goal):
    make.traffic(views, range(3))
    contracts = [make.booked(goal, 0, 0) for _ in range(count)]
    loop.start_processes(processes)

    pages = Pages(views)
    loop.run(pages, hours=20, step=300)
    loop.run(pages, hours=4)

    delivered = [loop.delivered(contract) for contract in contracts]
    assert goal <= min(delivered) <= max(delivered) <= goal + 5, delivered
