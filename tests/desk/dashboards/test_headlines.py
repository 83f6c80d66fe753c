from datetime import timedelta
from decimal import Decimal

import pytest

from billing.currency import Currency
from campaigns import clock
from desk.dashboards.first_steps import first_steps
from desk.dashboards.headlines import Rate, Revenue, click_rate, fill_rate, revenue, sell_through
from inventory.availability.stock import take_stock
from inventory.models import Fill
from inventory.traffic.fill import add_fill
from tests.factories import booked, day, deliver, placement, traffic

pytestmark = pytest.mark.usefixtures("monday")


def booked_revenue(site_click_rate=0.0):
    return revenue(take_stock(), Currency("USD"), site_click_rate)


def requests(on, filled, unfilled):
    add_fill([Fill(placement=placement(), date=day(on), filled=filled, unfilled=unfilled)])


def test_revenue_is_split_at_the_ends_of_the_month():
    traffic(10_000, days=range(60))
    contract = booked(43_000, first=-3, last=39, price=Decimal(2))
    for on in -3, -2, -1:
        deliver(contract, 1000, on=on)
    booked(5000, price=Decimal(9), status="held", hold_until=clock.now() + timedelta(days=1))
    booked(5000, price=Decimal(9), status="draft")
    assert booked_revenue() == Revenue(earned=4, to_come=58, later=22)


def test_clicks_to_come_are_valued_at_the_contracts_own_rate_or_else_the_sites():
    traffic(10_000)
    contract = booked(11_000, first=0, pricing="cpc", price=Decimal("0.5"))
    assert booked_revenue(0.002).this_month == 11
    deliver(contract, 1000, clicks=10)
    assert booked_revenue(0.002) == Revenue(earned=5, to_come=50, later=0)


def test_sell_through_counts_holds_and_only_thirty_days():
    traffic(1000, days=range(60))
    booked(4000, first=20, last=39)
    booked(1000, status="held", hold_until=clock.now() + timedelta(days=1))
    assert sell_through(take_stock()) == Rate(3000, 30_000)


def test_rates_compare_thirty_days_with_the_thirty_before():
    traffic(1000)
    contract = booked(5000, first=-60)
    for on, part in (0, 1), (-29, 2), (-30, 4), (-59, 8), (-60, 16):
        deliver(contract, 100, clicks=part, on=on)
        requests(on, part, 100 - part)
    for trend in click_rate(day(0)), fill_rate(day(0)):
        assert (trend.recent, trend.earlier) == (Rate(3, 200), Rate(12, 200))


def test_an_empty_site_has_no_rates():
    assert click_rate(day(0)).recent.share is None
    assert fill_rate(day(0)).recent.share is None
    assert sell_through(take_stock()).share is None


def test_the_guide_is_ticked_off_and_then_goes():
    def done():
        return [step.done for step in first_steps()]

    assert done() == [False] * 4
    traffic(1000)
    booked(status="draft")
    assert done() == [True, True, False, False]
    booked()
    assert done() == [True, True, False, True]
    requests(0, 1, 0)
    assert done() == []
