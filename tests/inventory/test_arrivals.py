"""Today's arrivals correct the rest of today."""

from datetime import UTC, datetime, timedelta

import pytest

from campaigns import clock
from inventory.availability.stock import take_stock
from inventory.models import Traffic
from inventory.traffic import Views, add_measured
from tests.factories import available, booked, day, history, segment, traffic
from tests.serving.rig import Time


@pytest.fixture(autouse=True)
def noon(db):
    time = Time(datetime(2027, 5, 3, 12, tzinfo=UTC))
    with clock.simulated(lambda: time.now):
        yield time


def arrive(views, hours=range(12), days=(0,), **values):
    stored = segment(placement="default", **values)
    add_measured([Views(day(n), hour, 1, stored, views) for n in days for hour in hours])


def live_site(views=500, **values):
    arrive(views, range(24), range(-42, 0), **values)


def left(figure="expected", **options):
    stock = take_stock(**options)
    return getattr(stock.outlook, figure)[0] @ stock.outlook.share_left(stock.moment)


@pytest.mark.parametrize("views", [100, 330, 800])
def test_a_quote_follows_the_arrivals_at_once(views):
    live_site()
    tomorrow, _ = available(1, 1), available(0, 0)
    arrive(views)
    assert left() == pytest.approx(12 * views, rel=0.05)
    assert 0.87 * 12 * views < available(0, 0) <= 12 * views
    assert available(1, 1) == tomorrow


def test_noise_corrects_nothing():
    live_site(20)
    before = available(0, 0)
    arrive(19)
    assert available(0, 0) == before


@pytest.mark.parametrize("hours", [[11], [3, 4], range(9)])
def test_a_burst_is_not_sold(hours):
    live_site()
    arrive(500)
    arrive(2000, hours)
    assert left() == pytest.approx(6000, rel=0.05)


def test_counts_that_are_behind_are_no_fall():
    live_site()
    arrive(500, range(7))
    assert left() == pytest.approx(6000, rel=0.01)


def test_a_quote_holds_until_the_hour_is_over(noon):
    live_site()
    arrive(300)
    noon.now += timedelta(minutes=16)
    offered = available(0, 0)
    arrive(20, [12])
    noon.now += timedelta(minutes=10)
    assert booked(offered, 0, 0).impressions == offered


def test_each_section_follows_its_own_arrivals():
    live_site(section="news")
    live_site(section="sports")
    arrive(500, section="news")
    arrive(100, section="sports")
    assert 5000 < available(0, 0, "section=news") <= 6000
    assert 1000 < available(0, 0, "section=sports") <= 1200


def test_tests_do_not_lower_a_quote_but_set_the_pace():
    history(12_000)
    before = available(0, 0)
    arrive(4)
    assert available(0, 0) == before
    assert left(pacing=True) < 200


def test_a_day_of_unknown_hours_is_not_sold_as_flat(noon):
    history(2400)
    noon.now -= timedelta(hours=12)
    assert left("sellable") == pytest.approx(take_stock().outlook.sellable[1].sum(), rel=0.01)
    noon.now += timedelta(hours=16)
    assert 0 < available(0, 0) < 2400 / 8
    arrive(100, range(16))
    assert 700 < available(0, 0) <= 800


def test_an_own_forecast_that_keeps_falling_short_is_planned_lower():
    traffic(1000, range(-6, 10))
    traffic(600, range(-6, 0), Traffic.Source.MEASURED)
    assert available(1, 5) == 5000
    assert take_stock(pacing=True).outlook.sellable[1].sum() == pytest.approx(600, rel=0.03)
