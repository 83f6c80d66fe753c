"""From when a new price holds, and what more days do to a completed contract, on each route."""

from decimal import Decimal

import pytest

from billing.closing import close_month
from billing.statements import statement
from campaigns.models import Contract
from campaigns.periods import Period
from tests.desk.admin.posts import errors, shown, url_of
from tests.desk.api.clients import client_of
from tests.factories import booked, day, deliver

APRIL, MAY = Period.parse_month("2027-04"), Period.parse_month("2027-05")
TERMS = {"start": "2027-04-20"}


@pytest.fixture
def running(berlin):
    """At $100 CPM, it has shown 300 in April, which is closed, 200 yesterday and 100 today."""
    sold = booked(1000, -12, 10, name="Spring", price=Decimal(100))
    for impressions, on in (300, -5), (200, -1), (100, 0):
        deliver(sold, impressions, on=on)
    close_month(APRIL)
    return sold


def billed():
    """May's own days, and its adjustment to April."""
    assert statement(APRIL).total == 30
    return statement(MAY).own, statement(MAY).adjusted


@pytest.mark.parametrize(("route", "may"), [("admin", 20 + 5), ("api", 15), ("file", 15)])
def test_a_plain_price(running, routes, route, may):
    assert routes[route](price="50", **TERMS).price == 50
    assert billed() == (may, 0)


@pytest.mark.parametrize("route", ["admin", "api"])
@pytest.mark.parametrize(
    ("first", "amounts"),
    [("2027-05-03", (30, 0)), ("2027-05-01", (15, 0)), ("2027-04-20", (15, -15))],
)
def test_a_price_from_a_day(running, routes, route, first, amounts):
    routes[route](price="50", price_from=first, **TERMS)
    assert billed() == amounts


def test_the_form_starts_from_today_and_corrects_only_when_told(running, admin_client):
    path = url_of(running)
    admin_client.post(path, shown(admin_client.get(path)) | {"price": "50", "price_from": day(3)})
    admin_client.post(path, shown(admin_client.get(path)) | {"notes": "Only this"})
    assert billed() == (30, 0)
    admin_client.post(path, shown(admin_client.get(path)) | {"price": "40"})
    assert billed() == (24, 0)
    admin_client.post(path, shown(admin_client.get(path)) | {"reprice": "whole"})
    assert billed() == (12, -18)


def test_a_refused_edit_leaves_the_prices(running, admin_client):
    page = shown(admin_client.get(url_of(running))) | {"price": "50", "impressions": "9m"}
    assert "impressions" in errors(admin_client.post(url_of(running), page))
    assert not running.earlier_prices.exists()


def test_a_contract_that_is_read_and_sent_back_keeps_its_prices(running, admin_user):
    api, path = client_of(admin_user), f"contracts/{running.pk}/"
    read = api.patch(path, {"price": 50, "price_from": str(day(2))}).json()
    assert read["earlier_prices"] == [{"until": str(day(1)), "pricing": "cpm", "price": "100.0000"}]
    assert api.put(path, read).json() == read


@pytest.mark.parametrize(("last", "status"), [(-1, "completed"), (4, "booked")])
def test_a_completed_contract_that_is_extended_is_booked_again(write, last, status):
    booked(1000, -12, -3, name="Spring", status="completed")
    assert write(end=str(day(last)), status="completed", **TERMS).status == status


def test_an_extension_that_does_not_fit_is_refused(write):
    booked(1000, -12, -3, name="Spring", status="completed")
    assert "left" in write(end=str(day(0)), status="completed", **TERMS)
    assert Contract.objects.get().status == "completed"
