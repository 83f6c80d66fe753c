"""Closing and reopening a month by each route."""

import csv
import io
import json
from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command

from billing.closing import close_month
from billing.models import ClosedMonth
from campaigns.models import Advertiser, Agency, Order
from desk.roles import AD_OPERATIONS, FINANCE
from tests.billing.books import MAY, imported, shown, sold
from tests.billing.conftest import calendar
from tests.desk.api.clients import client_of, outcome
from tests.desk.staff import staff

__all__ = ["calendar"]
PAGE = "/admin/reports/statement/"


@pytest.fixture
def line(calendar):
    """$2,000 delivered in May, less 5% and then 10%."""
    order = Order.objects.create(
        advertiser=Advertiser.objects.create(name="Acme"),
        name="Spring",
        agency=Agency.objects.create(name="Buyers"),
        seller=User.objects.create(username="sam"),
        purchase_order="=PO 7",
        discount=5,
        commission=10,
    )
    contract = sold(20, name="Boots", advertiser=order.advertiser, order=order)
    shown(contract, 100_000, 5, 10)
    return contract


def command(*arguments):
    call_command("close_month", *arguments, stdout=(output := io.StringIO()))
    return output.getvalue()


def test_the_command(line):
    assert "$2,000.00 gross, $1,710.00 net" in command("2027-05")
    for month, words in ("2027-05", "closed already"), ("2027-06", "not over"), ("May", "like 20"):
        with pytest.raises(CommandError, match=words):
            command(month)


def test_the_command_closes_earlier_months_only_when_asked(line):
    imported(line, 1000, 3, 1)
    with pytest.raises(CommandError, match="March 2027 is still open"):
        command("2027-05")
    result = json.loads(command("2027-05", "--with-earlier", "--json"))
    assert (result["closed"], result["total"]) == (["2027-03", "2027-04", "2027-05"], "2000.00")


def test_finance_closes_in_the_admin_and_a_superuser_reopens(line, client, admin_client):
    close, reopen = f"{PAGE}2027-05/close/", f"{PAGE}2027-05/reopen/"
    client.force_login(staff(AD_OPERATIONS))
    assert close not in client.get(PAGE, {"month": "2027-05"}).text
    assert client.post(close).status_code == 403
    client.force_login(finance := staff(FINANCE))
    assert "$1,710.00" in client.get(close).text
    assert not ClosedMonth.objects.exists()
    assert f"by {finance.username}" in client.post(close, follow=True).text
    assert "closed already" in client.post(close).text
    assert client.post(reopen, {"reason": "Typo"}).status_code == 403
    assert admin_client.post(reopen).status_code == 200
    assert "by admin: Typo" in admin_client.post(reopen, {"reason": "Typo"}, follow=True).text
    assert admin_client.get(f"{PAGE}2027-13/close/").status_code == 404


def test_the_api(line, admin_user):
    api, may = client_of(staff(FINANCE)), {"month": "2027-05"}
    assert api.get("statements/", may).json()["closed"] is None
    closed = api.post("statements/close/", may).json()
    assert (closed["total"], closed["net"], bool(closed["closed"])) == ("2000.00", "1710.00", True)
    assert outcome(api.post("statements/close/", may)) == (400, "invalid")
    imported(line, 1000, 5, 2)
    assert api.get("statements/", may).json() == closed
    [late] = api.get("statements/").json()["lines"]
    assert (late["adjusts"], late["cause"], late["net"]) == (
        "2027-05",
        "Imported delivery",
        "17.10",
    )
    assert (late["purchase_order"], late["agency_name"]) == ("=PO 7", "Buyers")
    reopening = may | {"reason": "Typo"}
    assert api.post("statements/reopen/", reopening).status_code == 403
    assert client_of(admin_user).post("statements/reopen/", reopening).json()["total"] == "2020.00"


def test_the_export_has_a_row_for_each_line(line, admin_client):
    close_month(MAY)
    imported(line, 1000, 5, 2)
    shown(line, 5000, 6, 2)
    text = admin_client.get(PAGE, {"format": "csv"}).content.decode("utf-8-sig")
    names = ["Adjusts", "Order", "Purchase order", "Agency", "Seller"]
    names += [f"{name} (USD)" for name in ("Gross", "Discount", "Commission", "Net")]
    assert [[row[name] for name in names] for row in csv.DictReader(io.StringIO(text))] == [
        ["", "Spring", "'=PO 7", "Buyers", "sam", "100.00", "5.00", "9.50", "85.50"],
        ["2027-05", "Spring", "'=PO 7", "Buyers", "sam", "20.00", "1.00", "1.90", "17.10"],
    ]


def test_a_statement_says_how_it_differs_from_the_report(line, admin_client):
    close_month(MAY)
    imported(line, 1500, 5, 2)
    may, june = (admin_client.get(PAGE, {"month": m}) for m in ("2027-05", "2027-06"))
    report = admin_client.get("/admin/reports/report/", {"start": MAY.start, "end": MAY.end})
    assert may.context["reported"] == report.context["report"].total.revenue == Decimal(2030)
    assert "$30.00 came after the month was closed" in may.text
    assert "also has $30.00 in adjustments" in june.text
    assert "Adjusts May 2027" in admin_client.get(PAGE, {"format": "print"}).text
