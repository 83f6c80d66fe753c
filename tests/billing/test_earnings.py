from decimal import Decimal

import pytest

from billing.currency import Currency
from billing.earnings import describe_price, earned, value
from tests.factories import booked, contract, day, deliver

pytestmark = pytest.mark.django_db
USD = Currency("USD")


def past(impressions, pricing, price, **fields):
    fields.setdefault("status", "completed")
    return booked(impressions, -9, -1, pricing=pricing, price=Decimal(price), **fields)


def earned_by(sold, *period):
    return earned([sold], USD, *period)[sold.pk]


@pytest.mark.parametrize(
    ("pricing", "price", "worth", "words"),
    [
        ("cpm", "4.5", "1125.00", "$4.50 CPM"),
        ("cpc", "0.355", "887.50", "$0.355 CPC"),
        ("flat", "999.99", "999.99", "$999.99 flat"),
    ],
)
def test_value_of_the_whole_goal(pricing, price, worth, words):
    offer = contract(250_000, pricing=pricing, price=Decimal(price))
    assert value(offer, USD, click_rate=0.01) == Decimal(worth)
    assert describe_price(offer, USD) == words


def test_the_largest_contract_loses_no_digit():
    offer = contract(10**12 - 1, price=Decimal("9999999999.9999"))
    assert str(value(offer, USD)) == "9999999999989900000.00"


def test_nothing_is_earned_past_the_goal():
    sold = past(1000, "cpm", 5)
    deliver(sold, 900, on=-3)
    deliver(sold, 900, on=-2)
    assert earned_by(sold) == 5
    assert earned_by(sold, day(-2), day(-2)) == Decimal("0.50")


def test_clicks_past_the_goal_are_free():
    sold = past(1000, "cpc", 1)
    deliver(sold, 800, 8, on=-4)
    deliver(sold, 0, 1, on=-3)
    deliver(sold, 400, 11, on=-2)
    deliver(sold, 100, 50, on=-1)
    assert earned_by(sold) == 8 + 1 + 5


def test_the_days_of_a_flat_fee_add_up_to_it():
    sold = past(3000, "flat", 100)
    for number in (-3, -2, -1):
        deliver(sold, 1000, on=number)
    days = [str(earned_by(sold, day(number), day(number))) for number in (-3, -2, -1)]
    assert days == ["33.33", "33.34", "33.33"]


def test_delivery_elsewhere_uses_up_the_goal_and_earns_nothing_here():
    sold = past(1000, "cpm", 10, delivered_elsewhere=600)
    deliver(sold, 1000, on=-1)
    assert earned_by(sold) == 4


def test_undated_counts_earn_nothing_and_a_cancelled_contract_owes_for_its_delivery():
    sold = past(1000, "cpm", 10, status="cancelled")
    deliver(sold, 500, on=None)
    deliver(sold, 200, on=-5)
    assert earned_by(sold) == 2


def test_a_day_price_is_earned_on_each_day_of_the_flight_that_ran():
    sold = past(1000, "cpd", "40.5")
    deliver(sold, 10, on=-8)
    deliver(sold, 0, 2, on=-7)
    deliver(sold, 5000, on=-5)
    deliver(sold, 1, on=-1)
    deliver(sold, 3, on=0)
    assert earned_by(sold) == 3 * Decimal("40.5")
    assert (value(sold, USD), describe_price(sold, USD)) == (9 * Decimal("40.5"), "$40.50 a day")


def test_a_day_price_counts_only_the_weekdays_that_are_targeted():
    offer = contract(1000, 1, 21, "weekday=saturday|sunday", pricing="cpd", price=Decimal(70))
    assert value(offer, USD) == 6 * 70
