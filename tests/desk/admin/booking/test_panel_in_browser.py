"""The order in which the panel fills, with each answer held back until the test lets it go."""

import re

import pytest
from playwright.sync_api import expect

from tests.desk.admin.posts import ADD
from tests.factories import booked, day

pytestmark = [pytest.mark.browser, pytest.mark.usefixtures("live_server", "sections")]


PARTS = ["verdict", "details", "breakdown", "contenders"]
#: Notes each request, and holds its answer. One that has arrived cannot be aborted any more.
HOLD_ANSWERS = """
  const fetchNow = window.fetch;
  window.asked = [];
  window.fetch = async (url, options) => {
    const request = { url, options };
    const released = new Promise((resolve) => (request.release = resolve));
    asked.push(request);
    const response = await fetchNow(url);
    const html = await response.text();
    request.arrived = true;
    await released;
    return { ok: response.ok, text: async () => html };
  };
"""


class Requests:
    def __init__(self, page):
        self._page = page
        page.add_init_script(HOLD_ANSWERS)

    def parts(self):
        return [re.search(r"(\w+)/\?", url)[1] for url in self._each("url")]

    def aborted(self):
        return self._each("options.signal.aborted")

    def wait_for(self, number):
        self._page.wait_for_function(f"() => asked[{number}]?.arrived")

    def release(self, number):
        """Returns once the page has had its turn to draw the answer."""
        self.wait_for(number)
        self._page.evaluate(f"asked[{number}].release(); new Promise((done) => setTimeout(done))")

    def _each(self, key):
        return self._page.evaluate(f"asked.map((request) => request.{key})")


@pytest.fixture
def requests(admin_page):
    booked(3000, name="Rival")
    return Requests(admin_page)


def open_booking(page, deal):
    page.goto(f"{ADD}?start={day(1)}&end={day(10)}&{deal}")
    return page.locator("#availability")


@pytest.mark.parametrize("deal", ["impressions=9000", "share=90"])
def test_the_verdict_is_shown_before_the_rest_is_asked_for(admin_page, requests, deal):
    panel = open_booking(admin_page, deal)
    requests.wait_for(0)
    assert requests.parts() == ["verdict"]

    requests.release(0)
    expect(panel).to_contain_text("It does not fit")
    assert requests.parts() == PARTS

    requests.release(1)
    expect(panel).to_contain_text(re.compile("What would fit.*Expected clicks", re.DOTALL))
    expect(panel).not_to_contain_text("Rival")
    requests.release(3)
    expect(panel).to_contain_text("Rival")
    requests.release(2)
    expect(panel.locator("[aria-busy]")).to_have_count(0)


def test_an_answer_to_an_old_question_is_aborted_and_never_shown(admin_page, requests):
    panel, quantity = open_booking(admin_page, "impressions=9000"), "#id_impressions"
    requests.release(0)
    requests.wait_for(3)
    admin_page.fill(quantity, "8000")
    requests.wait_for(4)
    admin_page.fill(quantity, "2000")
    assert requests.parts()[:5] == [*PARTS, "verdict"]
    # The breakdown and the contenders do not depend on the quantity.
    assert requests.aborted()[1:5] == [True, False, False, True]

    requests.release(4)
    expect(panel).to_contain_text("2,000 too few")
    requests.release(5)
    expect(panel).to_contain_text("It fits")
    requests.release(1)
    expect(panel).not_to_contain_text("What would fit")
    requests.release(6)
    expect(panel).to_contain_text("Expected clicks")

    admin_page.fill("#id_end", str(day(9)))
    assert requests.aborted()[2:4] == [True, True]
    requests.release(3)
    expect(panel).not_to_contain_text("Rival")


def test_an_old_offer_does_not_outlast_its_verdict(admin_page, requests):
    panel = open_booking(admin_page, "impressions=9000")
    requests.release(0)
    requests.release(1)
    panel.get_by_role("button", name="Lower the quantity to 7,000").click()
    requests.release(4)
    expect(panel).to_contain_text("It fits")
    expect(panel).not_to_contain_text("What would fit")
