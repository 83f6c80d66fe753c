from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from billing.closing import close_month
from billing.currency import Currency
from billing.earnings import dated_value, describe_price, earned, planned_earnings
from billing.prices import prices_of
from billing.statements import statement
from campaigns.errors import Refusal
from tests.billing.books import JUNE, MAY, edit, shown, sold

pytestmark = pytest.mark.usefixtures("calendar")
USD = Currency("USD")


@pytest.mark.parametrize(("old", "new", "first"), [(10, 8, 16), ("3.5", "7.25", 4)])
def test_days_before_a_new_price_keep_the_old_one(old, new, first):
    contract = sold(old)
    shown(contract, 30_000, 6, first - 1)
    shown(contract, 20_000, 6, first)
    edit(contract, date(2027, 6, first), price=Decimal(new))
    [line] = statement(JUNE).lines
    assert line.amount == 30 * Decimal(old) + 20 * Decimal(new)
    assert line.price == f"${float(old):.2f} CPM, then ${float(new):.2f} CPM from {first} June 2027"


def test_a_month_shows_its_own_price():
    contract = sold(10)
    shown(contract, 1000, 5, 9)
    edit(contract, date(2027, 6, 16), pricing="cpc", price=Decimal(2))
    [line] = statement(MAY).lines
    assert (line.price, line.rate.rate, line.unit) == ("$10.00 CPM", 10, "impressions")


def test_a_new_price_replaces_those_from_its_day_on():
    contract = sold(10)
    edit(contract, date(2027, 6, 1), price=Decimal(9))
    edit(contract, date(2027, 7, 1), price=Decimal(8))
    contract = edit(contract, date(2027, 6, 10), price=Decimal(7))
    assert describe_price(contract, USD) == (
        "$10.00 CPM, then $9.00 CPM from 1 June 2027, then $7.00 CPM from 10 June 2027"
    )
    contract = edit(contract, date(2027, 6, 10), price=Decimal(9))
    assert describe_price(contract, USD) == "$10.00 CPM, then $9.00 CPM from 1 June 2027"
    assert describe_price(edit(contract, contract.start), USD) == "$9.00 CPM"


def test_another_edit_leaves_the_prices_alone():
    contract = edit(sold(10), date(2027, 7, 1), price=Decimal(8))
    assert "then $8.00" in describe_price(edit(contract, notes="Called"), USD)


def test_a_price_with_no_day_holds_in_the_open_months():
    contract = sold(10)
    shown(contract, 5000, 5, 9)
    shown(contract, 2000, 6, 9)
    edit(contract, price=Decimal(6))
    assert (statement(MAY).total, statement(JUNE).total) == (30, 12)
    close_month(MAY)
    edit(contract, price=Decimal(4))
    assert (statement(MAY).total, statement(JUNE).total) == (30, 8)
    assert statement(JUNE).adjustments == []


def test_a_price_cannot_begin_after_the_flight():
    with pytest.raises(Refusal, match="ends before 1 September 2027"):
        edit(sold(10), date(2027, 9, 1), price=Decimal(8))


@pytest.mark.parametrize(
    ("pricing", "old", "new", "amount"),
    [("flat", 1000, 500, 250 + 250), ("cpc", 2, 1, 14 + 9), ("cpd", 50, 20, 50 + 20)],
)
def test_every_kind_of_price_has_dates(pricing, old, new, amount):
    contract = sold(old, 4000, pricing)
    shown(contract, 1000, 6, 1, clicks=7)
    shown(contract, 2000, 6, 2, clicks=9)
    contract = edit(contract, date(2027, 6, 2), price=Decimal(new))
    assert earned([contract], USD)[contract.pk] == amount


def test_the_value_takes_the_past_as_earned_and_spreads_the_rest():
    contract = sold(10, 30_000 + 73_000)
    shown(contract, 30_000, 6, 1)
    contract = edit(contract, date(2027, 8, 1), price=Decimal(2))
    assert dated_value(contract, USD) == 300 + 42 * 10 + 31 * 2


def test_a_day_that_has_begun_is_not_planned_again():
    contract = edit(sold(50, pricing="cpd"), date(2027, 6, 22), price=Decimal(20))
    plan = contract, USD, prices_of([contract])[contract.pk], 0, date(2027, 6, 20)
    daily = np.array([5.0, 5, 0, 5, 5])
    assert planned_earnings(*plan, daily, 0) == 2 * 50 + 2 * 20
    assert planned_earnings(*plan, daily, 0, begun=True) == 50 + 2 * 20
