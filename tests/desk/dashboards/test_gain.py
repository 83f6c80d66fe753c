import pytest

from campaigns.delivery import add_delivery
from campaigns.models import Delivery
from desk.dashboards.gain import measured_lift
from tests.factories import booked, day, segment, traffic


@pytest.fixture
def count(monday):
    traffic(1000)
    contract, where = booked(), segment(placement="default")

    def add(on, impressions, clicks, **fields):
        counts = {"impressions": impressions, "clicks": clicks}
        add_delivery(
            [Delivery(contract=contract, date=day(on), segment_id=where, **counts | fields)]
        )

    return add


def test_days_without_comparison_traffic_and_imports_do_not_count(count):
    count(0, 90_000, 1350)
    count(0, 10_000, 100, holdout=True)
    count(-1, 90_000, 9000)
    count(0, 90_000, 9000, source="imported")
    found = measured_lift(Delivery.objects.all())
    assert found.lift.estimate == pytest.approx(0.5)
    assert (found.certain, found.comparison_clicks) == (True, 100)


def test_a_small_difference_is_not_certain(count):
    count(0, 9000, 190)
    count(0, 1000, 20, holdout=True)
    found = measured_lift(Delivery.objects.all())
    assert found.lift.low < 0 < found.lift.estimate
    assert not found.certain


def test_too_few_clicks_give_no_figure(count):
    assert measured_lift(Delivery.objects.all()).lift is None
    count(0, 9000, 190)
    count(0, 1000, 2, holdout=True)
    assert measured_lift(Delivery.objects.all()).lift is None
