"""Sponsorships, frequency caps and rivals through the API."""

from decimal import Decimal

import pytest

from campaigns.models import Advertiser, Preferences
from desk.roles import SALES
from tests.desk.api.clients import client_of, outcome
from tests.desk.staff import staff
from tests.factories import booked, day, traffic
from tests.inventory.availability.test_deals import TWO_PLACEMENTS, advertiser, visitors

pytestmark = pytest.mark.django_db


def ask(api, last=10, **query):
    return api.get("availability/", {"start": day(1), "end": day(last), **query}).json()


def test_a_sponsorship_can_be_sent_back_as_it_was_read(api, order):
    del order["impressions"]
    read = api.post("contracts/", order | {"share": 30}).json()
    url = f"contracts/{read['id']}/"

    assert (read["share"], read["impressions"]) == ("30.00", 1800)
    assert api.put(url, read | {"share": 50}).json()["impressions"] == 3000
    assert list(api.patch(url, {"share": None}).json()["errors"]) == ["impressions"]


def test_an_orders_refused_sponsorship_says_what_share_is_left(api, order):
    buyer = order.pop("advertiser")
    sponsor = {"name": "Sponsor", "start": order["start"], "end": order["end"], "share": 80}
    refused = api.post("orders/", {"advertiser": buyer, "name": "May", "lines": [order, sponsor]})

    assert outcome(refused) == (409, "oversold")
    assert [(x["line"], x["available_share"]) for x in refused.json()["lines"]] == [(1, 16.6)]


def test_availability_gives_the_share_on_offer_and_offers_that_book(api, order):
    goal = booked(7000)
    answer = ask(api, sponsorship=True, share=50)

    assert (answer["available_share"], answer["fits"]) == (30, False)
    assert [c["contract"] for c in answer["contenders"]] == [goal.pk]
    assert [offer["change"] for offer in answer["offers"]] == ["days", "share"]
    terms = {name: answer["offers"][0][name] for name in ("start", "end", "targeting", "share")}
    body = {"advertiser": order["advertiser"], "name": "Moved", **terms}
    assert api.post("contracts/", body).status_code == 201
    assert ask(api)["available_share"] is None


def test_availability_says_what_a_cap_costs(api):
    traffic(1400)
    visitors({1: 200, 8: 150})
    answer = ask(api, 1, frequency_cap="2/day", impressions=700)

    assert (answer["available"], answer["uncapped"]) == (450, 1400)
    assert [o["frequency_cap"] for o in answer["offers"] if o["change"] == "cap"] == [4]
    assert ask(api, 1, frequency_cap=2, frequency_period="day")["available"] == 450


def test_an_advertisers_own_contracts_are_no_rivals(api):
    traffic(TWO_PLACEMENTS)
    north = advertiser("North", "Banks")
    booked(1300, 1, 1, once_per_page=True, advertiser=north)

    assert ask(api, 1, once_per_page=True, category=" BANKS")["available"] == 500
    assert ask(api, 1, once_per_page=True, advertiser=north.pk)["available"] == 1800


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ({"share": 101}, "share"),
        ({"frequency_cap": "0/day"}, "frequency_cap"),
        ({"frequency_cap": "3/month"}, "frequency_cap"),
        ({"sponsorship": True, "impressions": 5}, "impressions"),
        ({"takeover": True, "frequency_cap": "3/day"}, "frequency_cap"),
    ],
)
def test_availability_refuses_impossible_terms(api, order, query, field):
    Preferences(views_a_visitor=2).save()
    assert list(ask(api, **query)["errors"]) == [field]


def test_a_new_category_is_checked(api):
    traffic(TWO_PLACEMENTS)
    south = advertiser("South")
    booked(None, 1, 1, "placement=top", share=Decimal(90), advertiser=advertiser("North", "banks"))
    booked(1200, 1, 1, "placement=side", advertiser=south)
    url = f"advertisers/{south.pk}/"

    assert outcome(api.patch(url, {"category": "Banks"})) == (409, "would_break")
    assert Advertiser.objects.get(pk=south.pk).category == ""
    anyway = f"{url}?accept_shortfall=true", {"category": "Banks"}
    assert client_of(staff(SALES)).patch(*anyway).status_code == 403
    assert api.patch(*anyway).json()["category"] == "Banks"
