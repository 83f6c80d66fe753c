"""Viewability is a share of the measurable impressions, in every grouping and by every route."""

import csv
import io

import pytest

from campaigns.delivery import add_delivery
from campaigns.models import Delivery
from desk.reports.delivery import NOT_RECORDED, delivery_report
from desk.reports.exports import report_file
from desk.reports.selection import select

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def measured(sales):
    """Of the 1,000, 3,000 and 500 impressions that have a creative. The other 200 have none."""
    counts = {1000: (800, 600), 3000: (3000, 300), 500: (200, 180)}
    for row in Delivery.objects.filter(impressions__in=counts):
        row.measurable, row.viewable = counts[row.impressions]
        row.impressions = row.clicks = 0
        add_delivery([row])


@pytest.mark.parametrize(
    ("by", "rates"),
    [
        ("contract", [("Tea", 0.9), ("Boots", 900 / 3800)]),
        ("placement", [("top", 0.78), ("side", 0.1)]),
        ("creative", [("Tea ad", 0.9), ("Boots ad", 900 / 3800), (NOT_RECORDED, None)]),
    ],
)
def test_each_grouping_splits_the_same_counts(by, rates):
    report = delivery_report(select(by=by, sort="-viewability"))
    assert [(row.name, row.viewability) for row in report.rows] == rates
    assert (report.total.measurable, report.total.viewable) == (4000, 1080)


def test_one_advertisers_report_holds_no_others(sales):
    assert delivery_report(select(advertiser=sales.brew)).total.viewable == 180


@pytest.mark.parametrize("money", ["Revenue", None])
def test_a_file_has_it_with_or_without_amounts(money):
    content = report_file(delivery_report(select(by="placement")), "csv", money).content
    _, top = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    assert list(top.items())[-3:] == [
        ("Measurable impressions", "1000"),
        ("Viewable impressions", "780"),
        ("Viewability (%)", "78.00"),
    ]


def test_the_page_has_it(admin_client):
    page = admin_client.get("/admin/reports/report/", {"by": "placement"}).text
    assert 'title="780 of 1,000 measurable impressions">78.0%<' in page
