"""What the booking page asks before it saves."""

from decimal import Decimal

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from campaigns.models import Contract
from tests.browser import accessibility_violations
from tests.desk.admin.posts import ADD, errors, shown, terms, url_of
from tests.factories import booked, day

pytestmark = pytest.mark.usefixtures("sections")


def post(client, **fields):
    return client.post(ADD, terms(**{"price": "4", "confirmed": "", "_save": "1"} | fields))


def answer(client, asked, value):
    return client.post(ADD, shown(asked) | {"answer": value})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (lambda: {"price": " "}, "would earn $0.00"),
        (lambda: {"start": day(-3)}, "is past"),
        (lambda: {"price": "€ 7.500", "pricing": "flat"}, "Did you mean $7,500.00"),
        (lambda: {"price": "4,125"}, "Did you mean $4.125"),
        (lambda: {"enter": "1"}, "You pressed Enter"),
    ],
)
def test_a_slip_is_asked_about_and_then_allowed(admin_client, fields, words):
    asked = post(admin_client, status="held", hold_until=day(0), **fields())
    assert words in asked.text
    assert not Contract.objects.exists()
    assert answer(admin_client, asked, asked.context["question"].yes).status_code == 302
    assert Contract.objects.get().status == "held"


@pytest.mark.parametrize(
    "fields",
    [
        lambda: {"price": "0", "start": day(0)},
        lambda: {"price": "4.125"},
        lambda: {"price": "7,500", "pricing": "flat"},
        lambda: {"start": day(-3), "delivered_elsewhere": "200"},
    ],
)
def test_what_is_usual_is_not_asked_about(admin_client, fields):
    assert post(admin_client, **fields()).status_code == 302


def test_mending_one_slip_leaves_the_other_to_be_asked(admin_client):
    asked = post(admin_client, price="2.400", pricing="flat", start=day(-1))
    for _ in range(2):
        asked = answer(admin_client, asked, asked.context["question"].remedies[0][1])
    assert Contract.objects.values_list("price", "start").get() == (Decimal(2400), day(0))


def test_a_yes_outlasts_a_refusal_but_not_another_value(admin_client):
    asked = post(admin_client, start=day(-1), impressions="9m")
    refused = answer(admin_client, asked, asked.context["question"].yes)
    assert list(errors(refused)) == ["impressions"]
    fitting = shown(refused) | {"impressions": "900", "_save": "1"}
    assert admin_client.post(ADD, fitting | {"start": day(-2)}).context["question"]
    assert admin_client.post(ADD, fitting).status_code == 302


def test_a_stored_contract_is_asked_about_only_as_a_draft_is_booked(admin_client):
    running, draft = booked(first=-4), booked(first=-4, status="draft")
    for contract, asked in ((running, []), (draft, ["free", f"start:{day(-4)}"])):
        page = shown(admin_client.get(url_of(contract)))
        response = admin_client.post(url_of(contract), page | {"_save": "1"})
        slips = response.context["question"].slips if response.status_code == 200 else []
        assert [slip.key for slip in slips] == asked


def leaves_unasked(page):
    """Whether a link of the menu can be followed without the browser asking."""
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.get_by_role("link", name="Advertisers").first.click(no_wait_after=True)
    while not (asked or page.url.endswith("/advertiser/")):
        page.wait_for_timeout(50)
    return not asked


@pytest.mark.browser
def test_enter_asks_and_unsaved_work_is_not_left_without_a_word(admin_page):
    page = admin_page
    page.goto(f"{ADD}?start={day(1)}&end={day(5)}&impressions=900&name=Spring")
    page.get_by_label("New advertiser").fill("Brew")
    page.get_by_label("Price").fill("5")
    assert not leaves_unasked(page)
    for _ in range(2):
        with page.expect_navigation():
            page.get_by_label("Contract name").press("Enter")
        expect(page.locator("[data-question]")).to_contain_text("Book it?")
    expect(page.locator(".ui-booking [aria-busy]")).to_have_count(0)
    assert accessibility_violations(page) == []
    assert not leaves_unasked(page)
    assert not Contract.objects.exists()
    dialogs = []
    page.on("dialog", lambda dialog: (dialogs.append(dialog), dialog.accept()))
    page.get_by_role("button", name="Yes, book it").click()
    expect(page.get_by_text("“Spring” is booked.")).to_be_visible()
    assert not dialogs


@pytest.mark.browser
def test_any_form_warns_unless_the_edit_is_undone(admin_page):
    admin_page.goto("/admin/campaigns/placement/add/")
    admin_page.locator("#id_name").fill("top")
    assert not leaves_unasked(admin_page)
    admin_page.locator("#id_name").fill("")
    assert leaves_unasked(admin_page)


@pytest.mark.parametrize(("price", "first", "said"), [(0, -2, 2), (0, 0, 1), (4, 0, 0)])
def test_the_book_button_of_a_draft_names_its_slips(admin_client, price, first, said):
    draft = booked(100, first, 5, status="draft", price=price)
    address = reverse("admin:campaigns_contract_status", args=[draft.pk, "booked"])

    page = admin_client.get(address).text

    assert ("would earn $0.00" in page) + ("is past" in page) == said
    assert ("Book anyway" in page) == bool(said)
