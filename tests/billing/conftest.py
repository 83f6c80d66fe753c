import pytest

from campaigns import clock
from tests.billing.books import Calendar


@pytest.fixture
def calendar(db):
    """It is 20 June 2027, until the test turns the calendar."""
    pages = Calendar(6, 20)
    with clock.simulated(lambda: pages.now):
        yield pages
