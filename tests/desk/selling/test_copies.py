from datetime import UTC, date, datetime

import pytest

from campaigns import clock
from desk.selling.copies import copy_of, renewal_of, renewals_of
from tests.factories import booked, contract, day, deliver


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


@pytest.mark.parametrize(("pricing", "price"), [("cpm", 900), ("flat", 540)])
def test_a_contract_that_was_ended_early_is_renewed_for_what_is_left(db, pricing, price):
    terms = {"status": "completed", "pricing": pricing, "price": 900, "delivered_elsewhere": 500}
    ended = booked(5000, -4, 9, **terms)
    deliver(ended, 1500, on=-1)
    rest = renewal_of(ended)
    assert (rest["impressions"], rest["price"]) == (3000, price)
    assert (rest["start"], rest["end"]) == (day(1), day(9))
    deliver(ended, 3000)
    assert (renewal_of(ended)["impressions"], renewal_of(ended)["start"]) == (5000, day(10))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (["11-08 11-14", "11-12 11-21"], ["2027-11-22 2027-11-28", "2027-11-26 2027-12-05"]),
        (
            ["11-01 11-30", "12-01 12-31", "12-10 12-30"],
            ["2028-01-01 2028-01-31", "2028-02-01 2028-02-29", "2028-02-10 2028-02-29"],
        ),
    ],
)
def test_the_lines_of_an_order_move_as_a_whole(flown, old, new):
    lines = [flown(*(f"2027-{d}" for d in days.split()), name="Same") for days in old]
    renewed = [fields for _, fields in renewals_of(lines)]
    assert [f"{fields['start']} {fields['end']}" for fields in renewed] == new
    assert len({fields["name"] for fields in renewed}) == len(lines)
