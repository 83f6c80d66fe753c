"""The tag fills the slots of a publisher's page, and leaves the page whole when it cannot."""

from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from campaigns.models import Creative
from serving.decision.probes import BLANK, Probes
from serving.events.rollup import roll_up
from tests.factories import booked, placement, text_ad, traffic
from tests.serving.publisher import add, impressions, settled, stored
from tests.serving.rig import everywhere, ignored, measured, schedule, totals

pytestmark = pytest.mark.browser


def test_one_request_fills_each_slot_by_its_own_attributes(page, visit, publisher):
    traffic({"section=news": 1000, "section=sports": 1000})
    placement("footer", width=728, height=90)
    png = BytesIO()
    Image.new("RGB", (300, 250), "teal").save(png, "PNG")
    image = Creative(image=SimpleUploadedFile("a.png", png.getvalue()), click_url=publisher.url)
    news = booked(3000, 0, 5, "section=news", creatives=[image])
    offer = text_ad(text="<Boots>", click_url=f"{publisher.url}/offer?a=1&b=2")
    sports = booked(3000, 0, 5, "section=sports", creatives=[offer])
    traffic({"section=news": 1, "section=sports": 1})
    schedule()
    decisions = visit(
        '<div id="a" data-adlot="default"></div>'
        '<div id="b" data-adlot="default" data-section="sports"></div>'
        '<div id="c" data-adlot="footer" style="padding: 9px"></div>'
        '<div id="d" data-adlot="mistyped" style="padding: 9px"></div>',
        script='data-section="news"',
    )
    assert len(decisions) == 1
    assert page.locator("#a img").evaluate("image => image.naturalWidth") == 300
    assert page.inner_text("#b") == "<Boots>"
    assert [page.is_visible(slot) for slot in ("#c", "#d")] == [False, False]
    with page.context.expect_page() as opened:
        page.click("#b a")
    opened.value.wait_for_url(offer.click_url)
    stored(page, 3)
    assert (totals(news), totals(sports)) == ((1, 0), (1, 1))
    assert page.context.storage_state() == {"cookies": [], "origins": []}


def test_slots_added_later_are_filled_and_hidden_ones_wait_to_be_confirmed(page, visit):
    contract = everywhere(name="A")
    decisions = visit('<div data-adlot="default"></div>')
    add(page, '<section hidden><div data-adlot="default"></div></section>')
    settled(page)
    page.evaluate("adlot.newPage()")
    add(page, '<div data-adlot="default"></div>')
    settled(page)
    assert [request.post_data_json["exclude"] for request in decisions] == [[], ["A"], []]
    stored(page, 2)
    assert (totals(contract), impressions().count()) == ((2, 0), 2)
    page.evaluate("document.querySelector('section').hidden = false")
    stored(page, 3)
    assert totals(contract) == (3, 0)


def test_an_html_ad_cannot_reach_the_page_and_its_clicks_count(page, visit, publisher):
    html = """<a href="%%CLICK_URL%%">Go</a><p></p><script>
        try { parent.document.title = "Taken" }
        catch { document.querySelector("p").textContent = "Kept out" }</script>"""
    ad = Creative(kind="html", html=html, width=300, height=250, click_url=f"{publisher.url}/go")
    contract = everywhere(creatives=[ad])
    visit('<div data-adlot="default"></div>')
    frame = page.frame_locator("iframe")
    assert (frame.locator("p").inner_text(), page.title()) == ("Kept out", "News")
    with page.context.expect_page() as opened:
        frame.locator("a").click()
    opened.value.wait_for_url(ad.click_url)
    stored(page, 2)
    assert totals(contract) == (1, 1)


def test_a_preview_whose_image_fails_collapses_and_sends_no_beacon(
    page, visit, publisher, browser_problems
):
    browser_problems.expect("missing.png")
    everywhere(creatives=[Creative(image_url=f"{publisher.url}/missing.png")])
    visit('<div id="a" data-adlot="default"></div>', fragment="#adlot-preview")
    assert page.get_attribute("#a", "data-adlot-state") == "empty"
    roll_up()
    assert (measured(), ignored()) == ({}, {"request preview": 1})


@pytest.mark.parametrize("answer", [{"status": 502, "body": "<h1>Down"}, {"body": "{}"}])
def test_a_broken_ad_server_leaves_the_page_whole(page, visit, browser_problems, answer):
    browser_problems.expect("502")
    headers = {"Access-Control-Allow-Origin": "*"}
    page.route("**/decision", lambda route: route.fulfill(headers=headers, **answer))
    visit('<div id="a" data-adlot="default" style="padding: 9px"></div>')
    assert (page.is_visible("h1"), page.is_visible("#a")) == (True, False)


def test_a_blank_is_confirmed_only_in_a_visible_slot_and_leaves_it_empty(page, visit, monkeypatch):
    monkeypatch.setattr(Probes, "blank_for", lambda *_: BLANK)
    placement("side")
    traffic(1000)
    visit(
        '<div id="a" data-adlot="default" style="height: 90px"></div>'
        '<aside hidden><div data-adlot="side"></div></aside>'
    )
    stored(page, 1)
    assert page.get_attribute("#a", "data-adlot-state") == "empty"
    assert [event.segment for event in impressions()] == ["placement=default"]
