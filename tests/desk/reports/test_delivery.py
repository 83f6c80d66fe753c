from decimal import Decimal

import pytest

from campaigns.errors import Refusal
from campaigns.names import WEEKDAYS
from campaigns.periods import Period
from desk.reports.delivery import NOT_RECORDED, delivery_report
from desk.reports.selection import select
from tests.factories import booked, day, deliver

pytestmark = pytest.mark.django_db


def table(**wishes):
    report = delivery_report(select(**wishes))
    return [(row.name, row.impressions, row.clicks, str(row.revenue)) for row in report.rows]


GROUPS = {
    "advertiser": [("Acme, Inc.", 4000, 25, "40.00"), ("Brew", 700, 22, "11.00")],
    "contract": [("Boots", 4000, 25, "40.00"), ("Tea", 700, 22, "11.00")],
    "creative": [
        ("Boots ad", 4000, 25, "40.00"),
        ("Tea ad", 500, 20, "10.00"),
        (NOT_RECORDED, 200, 2, "1.00"),
    ],
    "placement": [("side", 3200, 17, "31.00"), ("top", 1500, 30, "20.00")],
    "attribute:section": [
        ("news", 3500, 35, "40.00"),
        ("sports", 1000, 10, "10.00"),
        (NOT_RECORDED, 200, 2, "1.00"),
    ],
    "attribute:daypart": [
        ("evening", 3000, 15, "30.00"),
        ("morning", 1500, 30, "20.00"),
        (NOT_RECORDED, 200, 2, "1.00"),
    ],
}


def test_each_grouping_splits_the_same_delivery(sales):
    assert {by: table(by=by) for by in GROUPS} == GROUPS


def test_days_without_delivery_are_rows_too(sales):
    assert table(start=day(-3), end=day(-1)) == [
        (day(-3), 0, 0, "0.00"),
        (day(-2), 1000, 10, "10.00"),
        (day(-1), 3700, 37, "41.00"),
    ]


def test_weekdays_follow_from_the_date(sales):
    weekday = WEEKDAYS[day(-2).weekday()]
    assert (weekday, 1000, 10, "10.00") in table(by="attribute:weekday")
    assert table(by="contract", targeting=f"weekday={weekday}") == [("Boots", 1000, 10, "10.00")]


def test_filters_combine(sales):
    assert table(by="placement", advertiser=sales.brew, targeting="daypart=morning") == [
        ("top", 500, 20, "10.00")
    ]
    assert table(by="contract", placement="Side", contract=sales.tea) == [("Tea", 200, 2, "1.00")]
    assert table(by="contract", advertiser=sales.acme, contract=sales.tea) == []


def test_an_exclusion_leaves_out_counts_that_did_not_record_the_attribute(sales):
    assert table(by="contract", targeting="section!=news") == [("Boots", 1000, 10, "10.00")]


@pytest.mark.parametrize("name", ["2", "in", "contains", "größe", "day"])
def test_any_attribute_name_and_value_works(name):
    sold = booked(status="completed")
    deliver(sold, 5, **{name: "true"})
    deliver(sold, 3, **{name: "12"})
    assert [row[:2] for row in table(by=f"attribute:{name}")] == [("true", 5), ("12", 3)]
    assert table(by="contract", targeting=f"{name}=12")[0][1] == 3


def test_rows_add_up_to_the_cent():
    sold = booked(3, status="completed", pricing="flat", price=Decimal(1))
    for section in "abc":
        deliver(sold, 1, section=section)
    assert [row[3] for row in table(by="attribute:section")] == ["0.34", "0.33", "0.33"]


def test_sorting(sales):
    assert [row[0] for row in table(by="contract", sort="-click_rate")] == ["Tea", "Boots"]
    assert [row[0] for row in table(by="placement", sort="-name")] == ["top", "side"]


def test_without_dates_it_covers_a_contracts_flight_or_else_thirty_days(sales):
    assert select().period == Period(day(-29), day(0))
    assert select(contract=sales.tea).period == Period(day(-5), day(-1))


def test_bad_wishes_name_their_field(sales):
    for field, wishes in [
        ("by", {"by": "attribute:sectoin"}),
        ("end", {"start": day(0), "end": day(-1)}),
        ("start", {"start": day(-4000)}),
        ("end", {"end": day(0).max}),
        ("start", {"start": day(0).min}),
        ("placement", {"placement": "nowhere"}),
        ("targeting", {"targeting": "section=cats"}),
    ]:
        with pytest.raises(Refusal) as refused:
            select(**wishes)
        assert refused.value.field == field
