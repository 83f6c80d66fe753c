from datetime import UTC, datetime

import pytest
import time_machine


@pytest.fixture
def monday(db):
    """The first moment of Monday, 3 May 2027, so that today is a whole day and starts a week."""
    with time_machine.travel(datetime(2027, 5, 3, tzinfo=UTC), tick=False) as traveller:
        yield traveller
