from datetime import UTC, date, datetime

import pytest

from campaigns import clock
from desk.selling.copies import copy_of, renewal_of
from tests.factories import contract


@pytest.fixture
def flown(db):
    def flight(start, end, **fields):
        made = contract(**fields)
        made.start, made.end = date.fromisoformat(start), date.fromisoformat(end)
        return made

    with clock.simulated(lambda: datetime(2027, 11, 10, tzinfo=UTC)):
        yield flight


@pytest.mark.parametrize(
    ("successor", "old", "new"),
    [
        (renewal_of, ("2027-11-08", "2027-11-21"), ("2027-11-22", "2027-12-05")),
        (renewal_of, ("2027-11-01", "2027-11-30"), ("2027-12-01", "2027-12-31")),
        (renewal_of, ("2027-11-01", "2027-12-31"), ("2028-01-01", "2028-02-29")),
        (renewal_of, ("2027-03-01", "2027-03-07"), ("2027-11-11", "2027-11-17")),
        (copy_of, ("2027-11-08", "2027-11-21"), ("2027-11-10", "2027-11-21")),
        (copy_of, ("2027-03-01", "2027-03-07"), ("2027-11-11", "2027-11-17")),
    ],
)
def test_the_next_flight(flown, successor, old, new):
    fields = successor(flown(*old))
    assert (str(fields["start"]), str(fields["end"])) == new


def test_the_renewal_of_a_renewal_is_numbered(flown):
    second = flown("2027-11-01", "2027-11-30", name="Spring (renewal)")
    second.save()
    assert renewal_of(second)["name"] == "Spring (renewal 2)"
