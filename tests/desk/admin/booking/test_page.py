from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import OperationalError

from campaigns import clock
from campaigns.models import Advertiser, Constraint, Contract
from inventory.booking import book
from inventory.booking.changes import save_checked
from tests.desk.admin.posts import ADD, errors, shown, terms, url_of
from tests.factories import available, booked, day, deliver

pytestmark = pytest.mark.usefixtures("sections")


def test_a_plain_post_books(admin_client):
    response = admin_client.post(ADD, terms(impressions="2.5k", targeting="Section = Sports"))
    contract = Contract.objects.get()
    assert response.url == f"/admin/campaigns/contract/{contract.pk}/overview/"
    assert (contract.status, contract.impressions) == ("booked", 2500)
    assert (contract.targeting, contract.importance, contract.price) == ("section=sports", 1, 0)
    assert contract.history.get().history_user.username == "admin"


def test_an_oversell_names_what_is_left_and_keeps_what_was_typed(admin_client):
    booked(4000, targeting="section=sports", name="Earlier")
    typed = {
        "advertiser": "",
        "new_advertiser": "Brand New",
        "impressions": "2 001",
        "targeting": "section=sports",
        "price": "4,50",
        "notes": "Agreed by phone",
    }
    response = admin_client.post(ADD, terms(**typed))
    assert "Only 2,000 impressions are left" in errors(response)["impressions"]
    assert shown(response).items() >= typed.items()
    assert "Lower the quantity to 2,000" in response.text
    assert Contract.objects.count() == Advertiser.objects.count() == 1


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("end", lambda: day(0), "before the start"),
        ("end", lambda: day(400), "forecast horizon"),
        ("end", "9999-12-31", "from 1990 to 2199"),
        ("start", "soon", "valid date"),
        ("impressions", "0", "1 or more"),
        ("impressions", "-5", "1 or more"),
        ("impressions", "lots", "not a whole number"),
        ("impressions", "9" * 25, "at most"),
        ("importance", "0", "above 0"),
        ("price", "NaN", "not a number"),
        ("price", "-1", "cannot be negative"),
        ("targeting", "sektion=news", "Did you mean “section”"),
        ("targeting", "section=sport", "Did you mean “sports”"),
        ("targeting", "section=news; section=sports", "matches no traffic"),
        ("advertiser", "", "Choose the advertiser"),
        ("name", " TAKEN ", "already has this name"),
        ("name", "a\0b", "Null characters"),
        ("status", "sold", "valid choice"),
        ("hold_until", "9999-12-31", "from 1990 to 2199"),
    ],
)
def test_bad_input_is_refused_beside_its_field(admin_client, field, value, message):
    booked(name="Taken")
    response = admin_client.post(ADD, terms(**{field: value() if callable(value) else value}))
    assert list(errors(response)) == [field]
    assert message in response.text
    assert Contract.objects.count() == 1


def test_an_empty_post_is_a_form_with_errors(admin_client):
    assert set(errors(admin_client.post(ADD))) == {
        "advertiser",
        "name",
        "start",
        "end",
        "impressions",
    }


def test_a_busy_database_is_a_refusal(admin_client, monkeypatch):
    def busy(*_):
        raise OperationalError("database is locked")

    monkeypatch.setattr("desk.selling.sales.book", busy)
    assert "Try again" in errors(admin_client.post(ADD, terms()))["__all__"]


def test_a_typed_advertiser_is_created_once(admin_client):
    admin_client.post(ADD, terms(advertiser="", new_advertiser=" Brand  New "))
    admin_client.post(ADD, terms(name="Second", new_advertiser="brand new"))
    assert [c.advertiser.name for c in Contract.objects.all()] == ["Brand New", "Brand New"]


def test_a_draft_claims_nothing_and_its_form_then_books_it(admin_client):
    admin_client.post(ADD, terms(status="draft"))
    assert available() == 10_000
    url = url_of(Contract.objects.get())
    admin_client.post(url, shown(admin_client.get(url)))
    assert available() == 9000


def test_a_hold_lasts_to_the_end_of_the_publishers_day(admin_client, settings):
    settings.TIME_ZONE = "Pacific/Auckland"
    admin_client.post(ADD, terms(status="held", hold_until=day(3)))
    contract = Contract.objects.get()
    assert (contract.status, contract.hold_until) == ("held", clock.start_of(day(4)))
    assert shown(admin_client.get(url_of(contract)))["hold_until"] == str(day(3))


def test_an_untouched_hold_keeps_its_hour(admin_client):
    until = clock.start_of(day(2)) + timedelta(hours=9)
    contract = booked(status="held", hold_until=until)
    admin_client.post(
        url_of(contract), shown(admin_client.get(url_of(contract))) | {"status": "held"}
    )
    assert Contract.objects.get().hold_until == until


def test_a_hold_needs_its_day(admin_client):
    assert list(errors(admin_client.post(ADD, terms(status="held")))) == ["hold_until"]


def test_saving_an_untouched_page_changes_nothing(admin_client):
    contract = booked(
        10_000, status="paused", price=Decimal("1250.125"), importance=Decimal("1.125")
    )
    response = admin_client.post(url_of(contract), shown(admin_client.get(url_of(contract))))
    assert response.status_code == 302
    assert contract.history.count() == contract.creatives.get().history.count() == 1


def test_fields_that_a_post_leaves_out_stay_as_they_are(admin_client):
    contract = booked(targeting="section=news", status="paused", price=3, notes="Keep")
    admin_client.post(url_of(contract), terms(impressions="1200"))
    kept = Contract.objects.values_list("impressions", "targeting", "status", "price", "notes")
    assert kept.get() == (1200, "section=news", "paused", 3, "Keep")


def test_raising_a_contract_is_checked_without_its_own_claim(admin_client):
    url = url_of(booked(9000))
    assert "Only 10,000" in errors(admin_client.post(url, terms(impressions=10_001)))["impressions"]
    assert admin_client.post(url, terms(impressions=10_000)).status_code == 302


def test_a_stale_page_does_not_overwrite_however_often_it_is_sent(admin_client):
    contract = booked()
    page = shown(admin_client.get(url_of(contract))) | {"impressions": "3,000"}
    contract.impressions = 2000
    book(contract)
    for _ in range(2):
        response = admin_client.post(url_of(contract), page)
        assert "was changed while you were editing" in errors(response)["__all__"]
        page = shown(response)
    assert (page["impressions"], Contract.objects.get().impressions) == ("3,000", 2000)


def test_a_past_flight_can_be_saved_as_completed(admin_client):
    response = admin_client.post(ADD, terms(start=day(-9), end=day(-1)))
    assert "Save as completed" in response.text
    admin_client.post(ADD, shown(response) | {"status": "completed"})
    assert Contract.objects.get().status == "completed"


def test_a_link_fills_the_form(admin_client):
    given = {"start": str(day(1)), "end": str(day(7)), "targeting": "section=news"}
    assert shown(admin_client.get(ADD, given)).items() >= given.items()


@pytest.mark.parametrize("query", ["renew=x", "copy=" + "9" * 30, "start=%00&advertiser=²"])
def test_a_broken_link_still_opens_the_form(admin_client, query):
    assert admin_client.get(f"{ADD}?{query}").status_code == 200


def test_a_missing_contract_leads_back_to_the_list(admin_client):
    assert (
        admin_client.get("/admin/campaigns/contract/7/change/").url == "/admin/campaigns/contract/"
    )


def test_renewing_carries_the_terms_and_creatives_but_not_the_delivery(admin_client):
    saved = Constraint(name="Sport", targeting="section=sports")
    save_checked(saved)
    first = booked(2000, 0, 9, name="Spring", constraint=saved, price=4, delivered_elsewhere=50)
    deliver(first, 100)
    admin_client.post(ADD, shown(admin_client.get(ADD, {"renew": first.pk})))
    renewal = Contract.objects.with_totals().get(name="Spring (renewal)")
    assert (renewal.start, renewal.end, renewal.delivered) == (day(10), day(19), 0)
    assert (renewal.constraint, renewal.price, renewal.impressions) == (saved, 4, 2000)
    assert renewal.creatives.get().text == first.creatives.get().text


def test_without_scripts_the_panels_buttons_answer_and_save_nothing(admin_client):
    response = admin_client.post(ADD, terms(name="", impressions="12k", check="1"))
    assert errors(response) == {}
    assert "2,000 too few" in response.text

    response = admin_client.post(ADD, terms(impressions="12k", offer=f"end={day(12)}"))
    assert shown(response)["end"] == str(day(12))
    assert "It fits" in response.text

    response = admin_client.post(ADD, terms(by="attribute:section"))
    assert [(label, p.available) for label, p, _ in response.context["parts"]] == [
        ("Sports", 6000),
        ("News", 4000),
    ]
    assert not Contract.objects.exists()
