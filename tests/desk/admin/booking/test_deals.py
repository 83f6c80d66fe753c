"""Sponsorships, frequency caps and rivals on the booking page."""

import pytest
from django.urls import reverse

from campaigns.models import Advertiser, Contract
from tests.desk.admin.posts import ADD, errors, shown, terms, url_of
from tests.factories import booked, day, traffic
from tests.inventory.availability.test_deals import TWO_PLACEMENTS, advertiser, sponsor, visitors

pytestmark = pytest.mark.django_db


@pytest.fixture
def panel(admin_client):
    def ask(last=10, **fields):
        query = {"start": day(1), "end": day(last), **fields}
        return admin_client.get(reverse("admin:campaigns_contract_quote"), query)

    return ask


def test_the_fields_of_the_other_kind_are_left_out(admin_client):
    traffic(1000)
    left_over = {"impressions": "lots", "frequency_cap": "3"}
    admin_client.post(ADD, terms(kind="sponsorship", share="25%", takeover="on", **left_over))
    contract = Contract.objects.get()
    assert (contract.share, contract.takeover, contract.frequency_cap) == (25, True, None)

    page = shown(admin_client.get(url_of(contract)))
    assert (page["kind"], page["impressions"]) == ("sponsorship", "")
    admin_client.post(url_of(contract), page | {"kind": "goal", "impressions": "800"})
    assert Contract.objects.values_list("share", "takeover", "impressions").get() == (
        None,
        False,
        800,
    )


def test_a_sponsorship_without_a_share_is_asked_for_it_once(admin_client):
    response = admin_client.post(ADD, terms(kind="sponsorship", takeover="on"))
    assert errors(response) == {"share": "Say which share of the page views, such as 25 or 100."}


def test_the_panel_gives_the_share_on_offer_its_value_and_offers_that_book(panel, admin_client):
    traffic(1000)
    sponsor(70, name="Boots")
    asked = {"kind": "sponsorship", "share": "50", "price": "40", "pricing": "cpd"}
    response = panel(**asked)

    assert response.context["verdict"].sentence.startswith("Only 30% of the page views is left")
    assert (response.context["priced"].impressions, response.context["value"]) == (5000, "$400.00")
    assert "70% sponsorship" in response.text
    (_, other_days), (_, smaller) = response.context["offers"]
    for name, offer in ("Later", other_days), ("Smaller", smaller):
        page = shown(admin_client.post(ADD, terms(name=name, **asked, offer=offer)))
        assert admin_client.post(ADD, page).status_code == 302
    assert Contract.objects.get(name="Smaller").share == 30
    assert Contract.objects.get(name="Later").start > day(10)


def test_a_booked_share_stands_when_traffic_has_fallen(panel):
    traffic(1000)
    sponsored, _ = sponsor(50), booked(5000)
    traffic(800)
    asked = {"kind": "sponsorship", "contract": sponsored.pk, "once_per_page": "on"}

    assert panel(**asked, share="50").context["verdict"].headline == "Booked"
    assert panel(**asked, share="51").context["verdict"].headline == "It does not fit"


def test_the_panel_says_what_a_cap_costs_and_the_lowest_that_fits(panel):
    traffic(1400)
    visitors({1: 200, 8: 150})
    response = panel(1, impressions="700", frequency_cap="2")

    assert "A cap of 2 a day leaves 450 of 1,400." in response.text
    assert "frequency_cap=4" in [fields for _, fields in response.context["offers"]]
    assert "from 1 to 100" in panel(frequency_cap="0").text


def test_the_panel_knows_the_advertisers_rivals(panel):
    traffic(TWO_PLACEMENTS)
    north, south = advertiser("North", "banks"), advertiser("South", "Banks")
    sponsor(60, 1, 1, "placement=top", advertiser=north)

    def quoted(**buyer):
        priced = panel(1, targeting="placement=side", **buyer).context["priced"]
        return priced.quote.available, [(c.is_rival, c.indirect) for c in priced.rivals]

    assert quoted(advertiser=south.pk) == quoted(new_advertiser="south") == (720, [(True, False)])
    assert quoted(advertiser=south.pk, new_advertiser="Bakery") == (2000, [])


def test_a_copy_of_a_sponsorship_books_as_it_is_shown(admin_client):
    traffic(1000)
    page = shown(admin_client.get(f"{ADD}?renew={sponsor(40, takeover=True).pk}"))
    admin_client.post(ADD, page)

    assert list(Contract.objects.values_list("share", "takeover")) == [(40, True)] * 2


def test_a_new_category_names_the_contracts_that_it_would_leave_short(admin_client):
    traffic(TWO_PLACEMENTS)
    south = advertiser("South")
    for own in advertiser("North", "banks"), south:
        booked(1200, 1, 1, once_per_page=True, advertiser=own)
    page = admin_client.get(url_of(south))
    response = admin_client.post(url_of(south), shown(page) | {"category": "banks"})

    assert "In use: banks." in page.text
    assert response.context["shortfalls"]
    assert Advertiser.objects.get(pk=south.pk).category == ""
