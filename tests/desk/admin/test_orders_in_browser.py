"""An order from its first line to its make-good, as a seller meets it."""

import pytest
from playwright.sync_api import expect

from campaigns.models import Contract
from desk.roles import SALES
from tests.browser import accessibility_violations
from tests.desk.admin.posts import url_of
from tests.desk.staff import staff
from tests.factories import booked, day, deliver, traffic

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("live_server")]

SCRIPT = '"><img src=x onerror=console.error(1)>'


def press(page, name):
    page.get_by_role("button", name=name).click()


def test_an_order_is_sold(page_as):
    traffic(1000)
    page = page_as(staff(SALES))
    page.goto("/admin/campaigns/order/add/")
    for label in "Advertiser", "Order name", "Agency", "Purchase order":
        page.get_by_label(label, exact=True).fill(SCRIPT)
    page.get_by_label("Discount").fill("10%")
    assert accessibility_violations(page, "#content") == []
    press(page, "Save and add a line")
    for goal in "7k", "4k":
        for name, value in {
            "start": day(1),
            "end": day(10),
            "impressions": goal,
            "price": 9,
        }.items():
            page.fill(f"[name={name}]", str(value))
        press(page, "Save the line")
        page.get_by_role("link", name="Add a line" if goal == "7k" else "Lower it to 3,000").click()
    press(page, "Save the line")
    press(page, "Book the order")
    expect(page.locator("#totals")).to_contain_text("$81.00")
    assert accessibility_violations(page, "#content") == []
    assert set(Contract.objects.values_list("status", flat=True)) == {"booked"}


def test_a_short_contract_is_made_good_and_repriced(page_as):
    traffic(1000)
    short = booked(5000, -9, -1, status="completed", price=4)
    deliver(short, 4500, on=-2)
    page = page_as(staff(SALES))
    page.goto(url_of(short).replace("change", "overview"))
    press(page, "Run until")
    page.get_by_role("link", name="Edit", exact=True).click()
    question = page.get_by_text("From when does this price hold?")
    expect(question).to_be_hidden()
    page.fill("[name=price]", "2")
    expect(question).to_be_visible()
    press(page, "Save changes")
    expect(page.get_by_text("of $19 at $4.00 CPM, then $2.00 CPM")).to_be_visible()
