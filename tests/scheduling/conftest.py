from datetime import UTC, datetime, timedelta

import pytest

from campaigns import clock


class Time:
    """A clock that stands still until it is told to pass."""

    now = datetime(2027, 3, 1, tzinfo=UTC)

    def passes(self, **amount):
        self.now += timedelta(**amount)


@pytest.fixture
def time():
    time = Time()
    with clock.simulated(lambda: time.now):
        yield time
