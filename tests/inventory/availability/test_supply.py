"""From stored traffic to the impressions that are for sale."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from campaigns import clock
from campaigns.targeting import Targeting
from inventory.forecast.loading import forecast_views
from inventory.models import Fill, Traffic
from inventory.traffic import HOURLY_DAYS, Views, add_measured, merge_old_hours
from inventory.traffic.fill import add_fill
from inventory.traffic.history import past_traffic
from tests.factories import available, booked, day, history, placement, segment, traffic

pytestmark = pytest.mark.django_db


def expected(first=1, last=1):
    return forecast_views(day(first), day(last), Targeting())[0]


@pytest.mark.parametrize("zone", ["America/Sao_Paulo", "Asia/Kolkata", "Pacific/Auckland"])
def test_today_counts_only_its_remaining_hours_in_the_publishers_zone(settings, zone):
    settings.TIME_ZONE = zone
    with clock.simulated(lambda: datetime(2027, 1, 12, 14, 50, tzinfo=ZoneInfo(zone))):
        traffic({"daypart=morning": 500, "daypart=afternoon": 600, "daypart=evening": 900})
        assert available(0, 0) == 300 + 900
        assert available(0, 1) == 1200 + 2000


def test_the_last_minutes_of_a_day_do_not_sell_tomorrow_twice():
    with clock.simulated(lambda: datetime(2027, 1, 12, 23, 55, tzinfo=ZoneInfo("UTC"))):
        traffic(2400)
        assert (available(0, 0), available(0, 1)) == (0, 2400)


def test_an_ended_contract_takes_no_inventory():
    traffic(1000)
    booked(2000, 1, 2)
    later = clock.now() + timedelta(days=4)
    with clock.simulated(lambda: later):
        assert available(1, 5) == 5000


def test_supply_is_scaled_by_the_share_of_slots_that_become_impressions():
    stored = placement()
    traffic(1000)
    add_fill([Fill(placement=stored, date=day(-1), slots=99, asked=99, served=99, confirmed=9)])
    assert available(1, 1) == 1000
    add_fill([Fill(placement=stored, date=day(-1), slots=1, asked=1, served=1, confirmed=71)])
    booked(1, 20, 20)
    assert available(1, 1) == 800


def test_an_own_forecast_replaces_only_its_own_placements_and_days():
    history({"placement=top": 1000, "placement=side": 500})
    traffic({"placement=top": 7000}, [2])
    assert [expected(n, n) for n in (1, 2, 3)] == pytest.approx([1500, 7500, 1500], rel=0.01)


def test_imported_and_measured_traffic_do_not_add():
    history(1000, [-2, -1])
    stored = segment(placement="default", section="news")
    add_measured([Views(day(-2), 9, 1, stored, 40), Views(day(-1), 9, 1, stored, 700)])
    add_measured([Views(day(-1), 9, 1, stored, 100)])
    rows = past_traffic(day(0)).history
    assert sorted(zip(rows.day.tolist(), rows.views.tolist(), strict=True)) == [
        (day(-2).toordinal(), 1000),
        (day(-1).toordinal(), 800),
    ]


def test_counts_feed_the_next_forecast():
    history(1000, range(-40, -20))
    before, stored = expected(), segment(placement="default")
    add_measured([Views(day(n), h, 1, stored, 200) for n in range(-20, 0) for h in range(24)])
    assert expected() > 3 * before


def test_old_hours_merge_into_days_and_lose_nothing():
    stored, old = segment(placement="default"), -HOURLY_DAYS - 1
    add_measured([Views(day(n), hour, 1, stored, 5) for n in (old, -1) for hour in (3, 4)])
    merge_old_hours()
    assert sorted(Traffic.objects.values_list("date", "hours", "pageviews")) == [
        (day(old), 24, 10),
        (day(-1), 1, 5),
        (day(-1), 1, 5),
    ]
