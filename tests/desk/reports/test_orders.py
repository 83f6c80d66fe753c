from decimal import Decimal

import pytest
from django.contrib.auth.models import User

from billing.currency import Currency
from billing.statements import statement
from campaigns.models import Agency, Contract, Order
from campaigns.periods import Period
from desk.dashboards.headlines import revenue
from desk.reports.models import ReportLink
from inventory.availability.stock import take_stock
from tests.desk.api.clients import client_of
from tests.factories import day, deliver, traffic

REPORT = "/admin/reports/report/"


@pytest.fixture
def order(sales):
    """Acme's $40 is in an order with 10% and then 15% off. Brew's $11 is in none."""
    agency, seller = Agency.objects.create(name="Buyers"), User.objects.create(username="sam")
    terms = {"discount": 10, "commission": 15, "purchase_order": "PO-7"}
    made = Order.objects.create(
        advertiser=sales.acme, name="Spring", agency=agency, seller=seller, **terms
    )
    Contract.objects.filter(pk=sales.boots.pk).update(order=made)
    return made


@pytest.mark.parametrize(
    ("by", "name"), [("order", "Acme, Inc.: Spring"), ("agency", "Buyers"), ("seller", "sam")]
)
def test_a_report_by_each_leads_to_its_contracts(order, admin_client, admin_user, by, name):
    api = client_of(admin_user)
    rows = api.get("reports/", {"by": by, "amounts": "net"}).json()["rows"]
    assert [(x["name"], x["revenue"]) for x in rows] == [(name, "30.60"), (f"(no {by})", "11.00")]
    only = {"by": "attribute:section", by: rows[0]["key"]}
    assert api.get("reports/", only).json()["total"]["revenue"] == "40.00"
    link = admin_client.get(REPORT, {"by": by}).context["rows"][0][1]
    assert [row.name for row in admin_client.get(REPORT + link).context["report"].rows] == ["Boots"]


def test_a_site_without_orders_is_not_asked_about_them(sales, admin_client):
    page = admin_client.get(REPORT)
    assert not any(word in page.text for word in ("by=agency", 'name="seller"', 'name="amounts"'))


def test_an_advertiser_sees_their_own_orders_after_the_discount(order, sales, client):
    own, other = (
        ReportLink.objects.create(advertiser=owner, show_spend=True).path
        for owner in (sales.acme, sales.brew)
    )
    page = client.get(own, {"by": "order", "order": order.pk, "amounts": "net"})
    assert (page.context["report"].total.revenue, "PO-7" in page.text) == (36, True)
    assert "report" not in client.get(own, {"by": "seller"}).context
    foreign = client.get(other, {"order": order.pk})
    assert ("report" in foreign.context, "Spring" in foreign.text) == (False, False)


def test_home_the_report_and_the_statement_agree(order, sales, admin_client):
    traffic(1000)
    deliver(sales.boots, 1234, on=0)
    month = Period.month_of(day(0))
    days = {"start": month.start, "end": month.end}
    gross, net = (
        admin_client.get(REPORT, days | {"amounts": amounts}).context["report"].total.revenue
        for amounts in ("gross", "net")
    )
    assert revenue(take_stock(), Currency("USD"), 0).earned == gross == statement(month).total
    assert Decimal(0) < net == statement(month).amounts.net < gross
    assert admin_client.get(REPORT).context["report"].total.impressions == 5934
    assert "5.93k impressions" in admin_client.get("/admin/").text
