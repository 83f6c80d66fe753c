import shutil
from datetime import UTC, datetime

import pytest

from campaigns import clock
from serving.events.spool import Spool
from tests.serving.rig import Node, Time


@pytest.fixture
def time():
    """The clock, stopped at noon on a Wednesday until a test moves it."""
    stopped = Time(datetime(2027, 5, 5, 12, tzinfo=UTC))
    with clock.simulated(lambda: stopped.now):
        yield stopped


@pytest.fixture
def node(db, time):
    return Node()


@pytest.fixture(autouse=True)
def empty_spool():
    yield
    shutil.rmtree(Spool().folder, ignore_errors=True)
