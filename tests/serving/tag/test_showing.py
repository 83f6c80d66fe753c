"""An ad is an impression once it shows, and viewable once enough of it was on screen."""

import pytest
from django.db.models import Sum

from campaigns.models import Creative, Delivery
from inventory.models import Fill, Handout
from serving.decision.probes import BLANK, Probes
from serving.events.rollup import roll_up
from serving.models import Event, Kind
from tests.factories import placement, traffic
from tests.serving.publisher import (
    A_WHILE,
    SLOT,
    impressions,
    requests_to,
    stored,
    time_passes,
    until,
)
from tests.serving.rig import everywhere, house_ad, ignored, measured, totals

pytestmark = pytest.mark.browser

HIDING = (
    "<details class=hiding><summary>More</summary>{}</details>",
    '<div class=hiding style="display: none">{}</div>',
    '<div class=hiding style="visibility: hidden">{}</div>',
    '<div class=hiding style="opacity: 0"><p>{}</div>',
    '<div class=hiding style="height: 0; overflow: hidden; border: 1px solid">{}</div>',
    '<div class=hiding style="width: 0; overflow: auto">{}</div>',
    '<div class=hiding style="transform: scale(0)">{}</div>',
    '<div class=hiding style="content-visibility: hidden">{}</div>',
)
SHOWING = (
    "<details><summary>{}</summary></details>",
    '<div style="height: 0">{}</div>',
    '<div style="height: 0; overflow: hidden"><div style="position: fixed; top: 0">{}</div></div>',
    '<div style="height: 40px; overflow: auto"><p style="height: 3000px"></p>{}</div>',
    '<p style="height: 3000px"></p><div style="overflow: hidden">{}</div>',
)
UNHIDE = "document.querySelectorAll('.hiding').forEach((e) => { e.open = true; e.style = '' })"


def wrapped(wrappers):
    return "".join(wrapper.format('<div data-adlot="default"></div>') for wrapper in wrappers)


def viewable():
    return Event.objects.filter(kind=Kind.VIEWABLE)


def test_hidden_ads_count_when_they_show_and_those_that_show_together_in_one_request(page, visit):
    traffic(1000)
    house_ad()
    beacons = requests_to(page, "beacons")
    decisions = visit(wrapped(HIDING + SHOWING))
    page.wait_for_timeout(A_WHILE)
    stored(page, len(SHOWING))
    assert impressions().count() == len(SHOWING)
    page.evaluate(UNHIDE)
    stored(page, len(HIDING + SHOWING))
    assert len(beacons[-1].post_data_json["impressions"]) == len(HIDING)
    assert (len(decisions), ignored()) == (1, {})


def test_a_blank_counts_where_an_ad_would(page, visit, monkeypatch):
    monkeypatch.setattr(Probes, "blank_for", lambda *_: BLANK)
    traffic(1000)
    visit(wrapped(HIDING + SHOWING))
    page.wait_for_timeout(A_WHILE)
    stored(page, len(SHOWING))
    assert impressions().count() == len(SHOWING)
    page.evaluate(UNHIDE)
    stored(page, len(HIDING + SHOWING))
    assert page.locator(".adlot-ad").count() == 0


def test_an_ad_that_was_hidden_for_long_is_replaced_and_supply_is_what_showed(page, visit):
    contract = everywhere()
    decisions = visit(f'<div class=hiding style="opacity: 0">{SLOT}</div>')
    first = page.get_attribute("#a a", "href")
    time_passes(page, 21)
    page.wait_for_timeout(A_WHILE)
    assert len(decisions) == 1
    page.evaluate(UNHIDE)
    stored(page, 1)
    assert (len(decisions), totals(contract), ignored()) == (2, (1, 0), {})
    assert page.get_attribute("#a a", "href") != first
    fill = Fill.objects.get()
    assert measured()["placement=default"] * fill.confirmed / fill.served == 1
    # The beacon is in the period of its own ad, so the review of failing ads sees both together.
    assert Handout.objects.latest("period").confirmed == 1


def test_an_unsold_slot_asks_again_like_a_sold_one(page, visit):
    traffic(1000)
    decisions = visit(f"<div class=hiding style='display: none'>{SLOT}</div>")
    time_passes(page, 21)
    page.evaluate(UNHIDE)
    until(page, lambda: len(decisions) == 2)


@pytest.mark.parametrize(("seconds", "requests"), [(60, 1), (3600, 2)])
def test_a_slow_image_counts_unless_its_link_has_expired(page, visit, publisher, seconds, requests):
    def send(route):
        route.fulfill(
            content_type="image/svg+xml", body='<svg xmlns="http://www.w3.org/2000/svg"/>'
        )

    held = []
    page.route("**/slow", lambda route: send(route) if held else held.append(route))
    contract = everywhere(creatives=[Creative(image_url=f"{publisher.url}/slow")])
    decisions = visit(SLOT, wait=False)
    until(page, lambda: held)
    time_passes(page, seconds)
    send(held[0])
    stored(page, 1)
    assert (len(decisions), totals(contract)) == (requests, (1, 0))


def test_a_background_tab_asks_for_nothing_until_it_is_looked_at(page, visit):
    contract = everywhere()
    behind = "Object.defineProperty(document, 'hidden', { value: true, configurable: true })"
    decisions = visit(SLOT, head=f"<script>{behind}</script>", wait=False)
    page.wait_for_timeout(A_WHILE)
    assert decisions == []
    page.evaluate("delete document.hidden")
    stored(page, 1)
    assert totals(contract) == (1, 0)


@pytest.mark.parametrize(
    ("width", "height", "too_little", "enough"), [(969, 250, 0.45, 0.55), (970, 250, 0.25, 0.35)]
)
def test_viewable_is_enough_of_the_ad_for_a_whole_second_and_counts_once(
    page, visit, publisher, width, height, too_little, enough
):
    def show(part, milliseconds):
        page.evaluate("top => a.style.top = `${top}px`", height * (part - 1))
        page.wait_for_timeout(milliseconds)

    picture = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"/>'
    page.route("**/ad.svg", lambda route: route.fulfill(content_type="image/svg+xml", body=picture))
    everywhere(creatives=[Creative(image_url=f"{publisher.url}/ad.svg")])
    beacons = requests_to(page, "beacons")
    visit('<div id="a" data-adlot="default" style="position: fixed; top: -999px"></div>')
    show(too_little, 1200)
    for part, milliseconds in (enough, 550), (too_little, 100), (enough, 550), (0, 100):
        show(part, milliseconds)
    assert [beacon.post_data_json["viewable"] for beacon in beacons] == [[]]
    show(enough, 0)
    until(page, viewable().exists)
    show(0, 100)
    show(1, 1200)
    roll_up()
    assert len(beacons) == 2
    assert list(Delivery.objects.values_list("impressions", "measurable", "viewable")) == [
        (1, 1, 1)
    ]


def test_time_while_faded_out_or_in_another_tab_is_not_viewable_time(page, visit):
    everywhere()
    visit(SLOT, head="<style>.faded { opacity: 0 }</style>")
    for _ in range(3):
        page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        page.wait_for_timeout(450)
    page.evaluate("a.className = 'faded'")
    stored(page, 1)
    page.wait_for_timeout(1200)
    assert (impressions().count(), viewable().count()) == (1, 0)
    page.evaluate("a.className = ''")
    until(page, viewable().exists)


def test_a_lazy_slot_asks_a_screen_ahead_and_as_part_of_its_page(page, visit):
    contract = everywhere(name="A", targeting="placement=default")
    placement("far")
    lazy = '<div id="{}" data-adlot="{}" data-adlot-lazy></div>'
    decisions = visit(
        f'{lazy.format("near", "default")}<p style="height: 4000px"></p>{lazy.format("far", "far")}'
        f'<aside hidden>{lazy.format("hidden", "far")}</aside><p style="height: 4000px"></p>'
    )
    stored(page, 1)
    page.evaluate("scrollTo(0, 2000)")
    page.wait_for_timeout(A_WHILE)
    assert (len(decisions), measured()) == (1, {"placement=default": 1})
    page.evaluate("scrollTo(0, 2500)")
    page.wait_for_selector("#far[data-adlot-state]", state="attached")
    body = decisions[1].post_data_json
    assert body["placements"] == [{"placement": "far"}]
    assert (body["earlier"], body["exclude"]) == ([{"placement": "default"}], ["A"])
    roll_up()
    assert (totals(contract), Fill.objects.aggregate(n=Sum("served"))["n"]) == ((1, 0), 1)
