from datetime import UTC, datetime

import pytest

from campaigns import clock
from tests.promise.loop import Loop
from tests.serving.rig import Time


@pytest.fixture
def loop(db, tmp_path):
    """An empty site, at the midnight that begins a Monday."""
    time = Time(datetime(2027, 5, 3, tzinfo=UTC))
    with clock.simulated(lambda: time.now):
        yield Loop(time, tmp_path)
