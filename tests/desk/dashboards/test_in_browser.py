"""Any console error or outside request fails these tests; see tests/browser.py."""

import re

import pytest
from playwright.sync_api import expect

from scheduling.models import Run
from scheduling.runs import publish, publish_due
from tests.browser import accessibility_violations
from tests.desk.dashboards.sites import SCRIPT, addresses, busy_site
from tests.desk.staff import staff
from tests.factories import booked, day, traffic

pytestmark = pytest.mark.browser

PHONE = {"viewport": {"width": 390, "height": 800}, "color_scheme": "dark"}
INKED = """canvas => canvas.getContext("2d")
    .getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)"""


def faults(page, address):
    dialogs = []
    page.once(
        "dialog", lambda dialog: (dialogs.append("A script in a name ran."), dialog.dismiss())
    )
    assert page.goto(address).ok
    expect(page.locator("[aria-busy]")).to_have_count(0)
    found = accessibility_violations(page, within="#main")
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append("The page is wider than the window.")
    if not all(canvas.evaluate(INKED) for canvas in page.locator("canvas:visible").all()):
        found.append("A chart is blank.")
    return [f"{address}: {fault}" for fault in found + dialogs]


@pytest.mark.parametrize("options", [{}, PHONE], ids=["desktop-light", "phone-dark"])
def test_a_busy_site_is_accessible_and_its_names_stay_text(page_as, admin_user, options):
    page = page_as(admin_user, **options)
    assert [fault for address in addresses(busy_site()) for fault in faults(page, address)] == []
    expect(page.get_by_role("heading", level=1)).to_have_text(SCRIPT)
    page.get_by_role("button", name="By day").click()
    expect(page.get_by_text("Still planned").first).to_be_visible()
    page.get_by_role("button", name="Section").click()
    expect(page.get_by_role("group", name="By section").get_by_role("rowheader")).to_have_text(
        SCRIPT
    )


def test_an_empty_site_is_shown_its_first_steps(admin_page):
    home, _, calendar, *_ = addresses()
    assert faults(admin_page, calendar) + faults(admin_page, home) == []
    admin_page.get_by_role("link", name="Add placement").click()
    expect(admin_page).to_have_url(re.compile("/placement/add/"))


def test_a_calendar_cell_starts_a_quote(page_as):
    traffic({"section=news": 1000, "section=sports": 500})
    monday = 7 - day(0).weekday()
    booked(3000, monday, monday + 6, "section=news")
    page = page_as(staff("Sales"))
    page.goto("/admin/calendar/?by=section")
    page.get_by_role("row", name="news").get_by_role("link", name="4k free, 43% sold").click()
    expect(page.locator("[name=start]")).to_have_value(day(monday).isoformat())
    expect(page.locator("[name=end]")).to_have_value(day(monday + 6).isoformat())
    expect(page.locator("#main")).to_contain_text("4,000")


def test_the_calendar_says_so_when_its_figures_do_not_come(admin_page, browser_problems):
    traffic(1000)
    browser_problems.expect("calendar/row")
    admin_page.route("**/calendar/row/*", lambda route: route.fulfill(status=500))
    admin_page.goto("/admin/calendar/")
    expect(admin_page.get_by_text("could not be worked out")).to_be_visible()


def test_reoptimising_shows_its_progress_and_then_the_new_schedule(page_as):
    traffic(1000)
    first, _ = publish()
    page = page_as(staff("Ad operations"))
    page.goto("/admin/schedule/")
    page.get_by_role("button", name="Re-optimise now").click()
    expect(page.get_by_text("Waiting for its turn")).to_be_visible()
    Run.objects.filter(status="waiting").update(step="Placing ads", progress=50)
    expect(page.get_by_role("progressbar")).to_have_js_property("value", 50)
    second = publish_due()
    expect(page.get_by_text(f"Schedule {second.pk}, published")).to_be_visible()
    assert second != first
    expect(page.get_by_role("progressbar")).to_have_count(0)
