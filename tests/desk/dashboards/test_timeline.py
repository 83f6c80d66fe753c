import pytest

from campaigns.targeting import Targeting
from desk.dashboards.timeline import timeline
from inventory.availability.stock import take_stock
from tests.factories import booked, day, deliver, history, placement, traffic

pytestmark = pytest.mark.usefixtures("monday")


def series(targeting="", span=3):
    chart = timeline(take_stock(), Targeting.parse(targeting), span).chart()
    return {"days": list(chart.days)} | {s.label: s.values for s in chart.drawn}


def test_past_and_future_are_both_in_impressions():
    placement(slots=2)
    history(500, days=[-3, -1])
    traffic(1000)
    contract = booked(700, first=-1, last=2)
    deliver(contract, 60, on=-1)
    deliver(contract, 40)
    assert series() == {
        "days": [day(n) for n in range(-3, 3)],
        "History": [1000, None, 1000, None, None, None],
        "Expected": [None, None, None, 2000, 2000, 2000],
        "Sellable": [None, None, None, 2000, 2000, 2000],
        "Sold": [0, 0, 60, 240, 200, 200],
    }


def test_it_starts_where_the_history_does_and_ends_at_the_horizon():
    traffic(1000, days=range(2))
    found = series(span=30)
    assert found["days"] == [day(0), day(1)]
    assert "History" not in found


@pytest.mark.parametrize(
    ("targeting", "views", "delivered"),
    [
        ("section=a", 400, 30),
        ("section=a; daypart=night", 100, 10),
        ("daypart!=night", 900, 60),
        ("weekday=monday", 0, 0),
    ],
)
def test_targeting_narrows_the_past_too(targeting, views, delivered):
    history({"section=a": 400, "section=b": 800}, days=[-1])
    traffic({"section=a": 400, "section=b": 800})
    contract = booked(500, first=-1)
    deliver(contract, 10, on=-1, daypart="night", section="a")
    deliver(contract, 20, on=-1, daypart="evening", section="a")
    deliver(contract, 40, on=-1, daypart="evening", section="b")
    found = series(targeting)
    assert (found["History"][0], found["Sold"][0]) == (views, delivered)


def test_new_history_shows_at_once_and_a_placement_that_is_off_does_not():
    traffic(1000)
    history(500, days=[-1])
    assert series()["History"][0] == 500
    history({"": 700, "placement=old": 900}, days=[-1])
    placement("old", active=False)
    assert series()["History"][0] == 700


def test_sellable_lies_below_expected_on_uneven_history():
    for n in range(-28, 0):
        history(1000 + 300 * (n % 3), days=[n])
    totals = timeline(take_stock(), Targeting(), 30).totals
    assert 0 < totals["sellable"] < totals["expected"]
