import pytest

from campaigns.models import Contract
from inventory.booking.lifecycle import change_status
from scheduling.projections import at_risk
from scheduling.runs import publish
from tests.factories import booked, day, deliver, traffic

pytestmark = pytest.mark.django_db


def shortfalls():
    publish()
    return {contract: contract.projection.shortfall for contract in at_risk()}


def test_when_traffic_falls_the_less_important_give_way_first(time):
    traffic(1000)
    _, middle, least = (booked(3000, importance=importance) for importance in (3, 2, 1))
    assert shortfalls() == {}
    traffic(500)
    assert shortfalls() == {least: 3000, middle: 1000}
    traffic(1000)
    assert shortfalls() == {}


def test_a_paused_contract_gives_way_to_a_running_one(time):
    traffic(1000)
    paused, _ = booked(5000, importance=9), booked(5000)
    change_status(paused.pk, Contract.Status.PAUSED)
    traffic(900)
    assert shortfalls() == {paused: 1000}


def test_past_days_stay_as_they_were_planned(time):
    traffic(10_000)
    contract = booked(10_000, 0, 9)
    publish()
    deliver(contract, 500)
    time.passes(days=1)
    publish()
    projection = Contract.objects.get().projection
    assert (projection.first_day, projection.finish) == (day(-1), day(8))
    assert projection.daily[0] == pytest.approx(1040, abs=2)
    assert sum(projection.daily[1:]) == 9500


def test_as_soon_as_possible_finishes_early(time):
    traffic(1000)
    contract = booked(2500, 0, 9, pace="asap")
    publish()
    assert contract.projection.daily[:4] == [1000, 1000, 500, 0]
