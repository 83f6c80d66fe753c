import random
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from billing.statements import statement
from campaigns.errors import Refusal
from campaigns.models import Preferences
from campaigns.periods import Period
from desk.reports.delivery import delivery_report
from desk.reports.selection import ReportSelection
from tests.factories import booked, day, deliver

pytestmark = pytest.mark.django_db
MONTHS = [Period.parse_month(f"2024-0{number}") for number in (1, 2, 3)]


def on(month, number):
    return (date(2024, month, number) - day(0)).days


def sold(goal, pricing, price, **fields):
    fields.setdefault("status", "completed")
    return booked(goal, on(1, 1), on(3, 31), pricing=pricing, price=Decimal(price), **fields)


def test_a_month_bills_its_own_days_up_to_the_goal():
    contract = sold(10_000, "cpm", "2.5")
    for month, number in (1, 31), (2, 1), (2, 29), (3, 1):
        deliver(contract, 4000, on=on(month, number))
    lines = [statement(month).lines[0] for month in MONTHS]
    assert [(x.impressions, x.billable, x.billed_before, x.amount) for x in lines] == [
        (4000, 4000, 0, 10),
        (8000, 6000, 10, 15),
        (4000, 0, 25, 0),
    ]


def test_months_add_up_to_the_price_of_what_was_owed():
    rng, owed = random.Random(1), {}
    for number in range(18):
        goal, price = rng.randrange(1000, 9000), Decimal(rng.randrange(1, 10**7)) / 10**4
        pricing, status = ("cpm", "flat")[number % 2], rng.choice(["completed", "cancelled"])
        contract = sold(goal, pricing, price, status=status)
        counts = [rng.randrange(1, 4000) for _ in MONTHS]
        for month, count in enumerate(counts, 1):
            deliver(contract, count, on=on(month, 15))
        exact = Fraction(price) * min(sum(counts), goal) / (1000 if pricing == "cpm" else goal)
        owed[contract] = int(exact * 100 + Fraction(1, 2))
    lines = [line for month in MONTHS for line in statement(month).lines]
    assert all(line.amount >= 0 for line in lines)
    assert {c: sum(x.amount for x in lines if x.contract == c) * 100 for c in owed} == owed
    for month in MONTHS:
        assert (
            delivery_report(ReportSelection(month, "placement")).total.revenue
            == statement(month).total
        )


def test_a_later_month_does_not_change_the_clicks_billed_in_an_earlier_one():
    contract = sold(1000, "cpc", "0.3")
    deliver(contract, 900, 30, on=on(1, 5))
    deliver(contract, 1000, 10, on=on(2, 5))
    lines = [statement(month).lines[0] for month in MONTHS[:2]]
    assert [(x.billable, x.unit, str(x.amount)) for x in lines] == [
        (30, "clicks", "9.00"),
        (1, "clicks", "0.30"),
    ]


def test_yen_have_no_cents():
    Preferences.objects.create(currency="JPY")
    contract = sold(3000, "flat", 1000)
    for month in 1, 2, 3:
        deliver(contract, 1000, on=on(month, 1))
    assert [str(statement(month).total) for month in MONTHS] == ["333", "334", "333"]


def test_bills_are_by_advertiser(sales):
    days = Period(day(-2), day(-1))
    assert [(b.advertiser, b.total) for b in statement(days).bills] == [
        (sales.acme, 40),
        (sales.brew, 11),
    ]
    assert statement(days, sales.brew).total == 11
    assert not statement(days).provisional
    assert statement(Period.month_of(day(0))).provisional


@pytest.mark.parametrize("text", ["2024-13", "2024-1", "0000-01", "2024-01\n", "٢٠٢٤-01", "May"])
def test_a_bad_month_is_refused(text):
    with pytest.raises(Refusal, match="like 2027-05"):
        Period.parse_month(text)
