"""At phone width, nothing is cut off or has to be scrolled sideways."""

import pytest
from playwright.sync_api import expect

from tests.browser import accessibility_violations
from tests.factories import booked, day, deliver, traffic
from tests.serving.rig import schedule

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("live_server")]

CLIPPED = """() => [document.documentElement, ...document.querySelectorAll("#content *")]
  .filter((e) => e.clientWidth > 2 && e.scrollWidth > e.clientWidth + 1)
  .filter((e) => e === document.documentElement || getComputedStyle(e).overflowX !== "visible")
  .filter((e) => !e.matches("input, select"))
  .map((e) => e.className)"""


def test_wide_tables_become_cards_that_name_their_columns(page_as, admin_user):
    traffic({"section=news": 900_000, "section=sports": 700_000}, range(90))
    for number in range(4):
        sold = booked(900_000, 0, 40, name=f"A campaign with a long name, part {number}", price=4)
        deliver(sold, 123_456, 789, section="news")
    schedule()
    page = page_as(admin_user, viewport={"width": 360, "height": 740})
    booking = f"campaigns/contract/add/?start={day(1)}&end={day(60)}&impressions=900m"
    for path in ("", booking, "schedule/", "reports/report/?by=contract", "calendar/"):
        page.goto(f"/admin/{path}")
        expect(page.locator(".ui-booking [aria-busy]")).to_have_count(0)
        assert page.evaluate(CLIPPED) == [], path
    row = page.locator("[data-cells]").first
    expect(row).not_to_have_attribute("aria-busy", "true")
    expect(row.locator("td[data-column]")).to_have_count(12)
    assert accessibility_violations(page, "#content") == []
    page.set_viewport_size({"width": 1300, "height": 740})
    expect(page.locator(".ui-stacked")).to_have_count(0)
