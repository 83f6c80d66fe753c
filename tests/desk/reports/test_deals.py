"""The share achieved, reach and frequency in reports, and a deal's terms on paper."""

from decimal import Decimal

import pytest
from django.urls import reverse

from campaigns.models import Preferences
from desk.reports.delivery import delivery_report
from desk.reports.exports import report_file
from desk.reports.models import ReportLink
from desk.reports.selection import select
from tests.desk.api.clients import client_of
from tests.desk.dashboards.test_deals import counted
from tests.factories import booked, day, deliver, traffic
from tests.inventory.availability.test_deals import advertiser, sponsor

pytestmark = pytest.mark.django_db


@pytest.fixture
def deals():
    traffic(1000)
    Preferences(views_a_visitor=2).save()
    bank = advertiser("North", "banks")
    sponsored = sponsor(20, -2, 5, advertiser=bank, name="A", price=Decimal(10))
    capped = booked(900, -2, 5, advertiser=bank, name="B", frequency_cap=3)
    for on, pages, visitors in (-2, 180, 150), (-1, 200, 50):
        counted(sponsored, on, matching_views=1000, sponsored_views=pages)
        counted(capped, on, capped_ads=250, new_visitors=visitors)
        deliver(sponsored, pages, on=on)
        deliver(capped, 250, on=on)
    return sponsored, capped


def figures(**selected):
    report = delivery_report(select(**{"sort": "name", "end": day(-1)} | selected))
    rows = [*report.rows, report.total]
    return [(row.audience.share, row.audience.reach, row.audience.frequency) for row in rows]


def test_they_are_given_only_where_they_can_be_known(deals):
    sponsored, capped = deals
    unknown = (None, None, None)

    assert figures(by="contract") == [(19, None, None), (None, 200, 2.5), unknown]
    assert figures(by="contract", start=day(-1)) == [(20, None, None), unknown, unknown]
    assert [row[0] for row in figures(contract=sponsored, start=day(-2))] == [18, 20, 19]
    assert figures(contract=capped, start=day(-2)) == [unknown, unknown, (None, 200, 2.5)]
    assert set(figures(by="contract", placement="default")) == {unknown}
    assert set(figures(by="advertiser")) == {unknown}


def test_files_the_api_and_the_advertisers_link_give_them(deals, client, admin_user):
    lines = report_file(delivery_report(select(by="contract", sort="name")), "csv").text.split(
        "\r\n"
    )
    assert lines[0].endswith("Share sold (%),Share achieved (%),Reach,Average frequency")
    assert (lines[1][-13:], lines[2][-10:]) == ("20.00,19.00,,", ",,200,2.50")

    read = client_of(admin_user).get("contracts/").json()["results"]
    assert [list(contract["audience"].values()) for contract in read] == [
        [19, 20, None, None],
        [None, None, 200, 2.5],
    ]
    page = client.get(ReportLink.objects.create(advertiser=deals[0].advertiser).path).text
    assert "19.0% of page views, 20% sold" in page
    assert "Reached 200 visitors, 2.5 times each" in page


def test_the_insertion_order_promises_the_share_and_not_the_estimate(deals, admin_client):
    sponsored, capped = (
        admin_client.get(reverse("admin:reports_insertion_order", args=[c.pk])).text for c in deals
    )

    for words in "20% of the matching page views", "Not guaranteed", "all of its impressions":
        assert words in sponsored
        assert words not in capped
    assert "past the ordered impressions is free" not in sponsored
    assert "At most 3 a day" in capped
    assert "in the category “banks”" in capped
