"""A sponsorship has no goal: it bills all of its impressions, its days, or a fee by its days."""

from decimal import Decimal

import pytest

from billing.closing import close_month
from billing.currency import Currency
from billing.earnings import dated_value, value
from billing.statements import statement
from campaigns.models import Contract
from tests.billing.books import JUNE, MAY, edit, on, shown, sold
from tests.factories import day

pytestmark = pytest.mark.usefixtures("calendar")
USD = Currency("USD")


def sponsored(price, pricing, first, last):
    """A sponsorship whose estimate is a single impression."""
    contract = sold(price, None, pricing, share=Decimal(25))
    return edit(contract, start=day(on(*first)), end=day(on(*last)))


def billed(month):
    return [(x.billable, x.unit, x.amount, x.cause) for x in statement(month).lines]


def test_per_thousand_it_bills_past_its_estimate_and_a_new_estimate_adjusts_nothing():
    contract = sponsored(8, "cpm", (5, 1), (6, 30))
    shown(contract, 30_000, 5, 10)
    close_month(MAY)
    Contract.objects.update(impressions=12_000)
    shown(contract, 500, 5, 11)

    assert billed(MAY) == [(30_000, "impressions", 240, "")]
    assert billed(JUNE) == [(500, "impressions", 4, "Late counts")]
    assert statement(MAY).lines[0].contract.share == 25


def test_a_flat_fee_is_earned_by_days_whatever_their_traffic():
    contract = sponsored(1000, "flat", (5, 31), (6, 2))
    for impressions, month, number in (90_000, 5, 31), (7, 6, 1), (400, 6, 2), (3, 6, 3):
        shown(contract, impressions, month, number)

    assert billed(MAY) == [(1, "days", Decimal("333.33"), "")]
    assert billed(JUNE) == [(2, "days", Decimal("666.67"), "")]
    assert value(contract, USD) == 1000


def test_a_longer_flight_spreads_a_flat_fee_anew_and_the_months_still_add_up():
    contract = sponsored(1200, "flat", (5, 30), (6, 1))
    for month, number in (5, 30), (5, 31), (6, 1), (6, 2):
        shown(contract, 100, month, number)
    close_month(MAY)
    edit(contract, end=day(on(6, 2)))

    assert billed(MAY) == [(2, "days", 800, "")]
    assert sorted(billed(JUNE)) == [(0, "days", -200, "Changed flight"), (2, "days", 600, "")]


def test_days_at_a_new_price_are_still_to_come_once_the_estimate_is_passed():
    contract = sponsored(100, "cpd", (6, 19), (6, 22))
    shown(contract, 5000, 6, 19)

    assert dated_value(edit(contract, day(0), price=Decimal(80)), USD) == 100 + 3 * 80
