"""Slots that change, are emptied, are created again or come back get a fresh ad."""

import pytest

from inventory.traffic.layouts import recent_layouts
from serving.events.rollup import roll_up
from tests.factories import day, placement, traffic
from tests.serving.publisher import (
    A_WHILE,
    SLOT,
    add,
    impressions,
    settled,
    stored,
    time_passes,
    until,
)
from tests.serving.rig import everywhere, house_ad, ignored, totals

pytestmark = pytest.mark.browser


def test_each_change_brings_one_fresh_counted_ad(page, visit):
    contract = everywhere()
    decisions = visit(SLOT)
    changes = (
        "for (let n = 0; n < 50; n++) setTimeout(() => a.dataset.article = n, n)",
        "a.innerHTML = ''",
        "a.replaceWith(a.cloneNode(true))",
        "kept = a; a.remove(); setTimeout(() => document.body.append(kept), 400)",
        "dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }))",
        "adlot.refresh(a)",
        "adlot.refresh('#a')",
    )
    for count, change in enumerate(changes, 1):
        stored(page, count)
        time_passes(page, 5)
        page.evaluate(f"() => {{ {change} }}")
    stored(page, 8)
    page.evaluate("""() => {
        a.className = "wide";
        a.dataset.gtmVisHasFired = "1";
        document.body.prepend(a);
        adlot.refresh(null);
    }""")
    page.wait_for_timeout(A_WHILE)
    assert (len(decisions), totals(contract), ignored()) == (8, (8, 0), {})
    assert decisions[1].post_data_json["placements"] == [{"placement": "default", "article": "49"}]
    assert page.locator(".adlot-ad").count() == 1


@pytest.mark.parametrize(
    "undo",
    [
        "target.innerHTML = ''",
        "target.replaceWith(target.cloneNode())",
        "adlot.refresh(target)",
        "setTimeout(() => target.dataset.n = Math.random())",
    ],
)
def test_a_page_that_undoes_every_ad_causes_no_flood(page, visit, undo):
    traffic(1000)
    house_ad()
    listener = f"<script>addEventListener('adlot:filled', ({{ target }}) => {{ {undo} }})</script>"
    decisions = visit(SLOT, head=listener, wait=False)
    until(page, lambda: len(decisions) >= 3)
    for seconds, requests in (1, 4), (2, 5):
        page.wait_for_timeout(500)
        time_passes(page, seconds)
        until(page, lambda: len(decisions) >= requests)  # noqa: B023
    page.wait_for_timeout(A_WHILE + 500)
    # From here on the clock only creeps, so that the pause cannot run out by itself.
    page.evaluate("() => { const time = Date.now(); Date.now = () => time }")
    assert len(decisions) == 5
    page.keyboard.press("a")
    until(page, lambda: time_passes(page, 0.01) or len(decisions) > 5)


def test_what_a_listener_notes_on_a_slot_brings_no_second_ad(page, visit):
    everywhere()
    note = "<script>addEventListener('adlot:filled', (e) => e.target.dataset.done = 'yes')</script>"
    decisions = visit(SLOT, head=note)
    page.wait_for_timeout(A_WHILE)
    assert len(decisions) == 1


def test_a_page_view_lasts_until_its_slots_are_gone_or_the_reader_has_moved_on(page, visit):
    def after(change):
        before = len(decisions)
        page.keyboard.press("a")
        page.evaluate(f"() => {{ {change} }}")
        until(page, lambda: len(decisions) > before)
        settled(page)
        body = decisions[-1].post_data_json
        return [entry["placement"] for entry in body["earlier"]], body["exclude"]

    everywhere(name="A", targeting="placement=default")
    placement("side")
    decisions = visit(f'{SLOT}<div id="b" data-adlot="side"></div>')
    assert after("adlot.refresh(a)") == (["default", "side"], [])
    assert after("b.replaceWith(b.cloneNode())") == (["default", "side", "default"], ["A"])
    feed = "history.pushState(0, '', '/more'); b.after(b.cloneNode()); b[1].id = 'c'"
    assert after(feed) == (["default", "side", "default", "side"], ["A"])
    assert after("history.pushState(0, '', '/next'); c.remove(); adlot.refresh(b)") == ([], ["A"])
    assert after("adlot.refresh()") == ([], [])
    roll_up()
    pages = [
        ({segment: asked.requests for segment, asked in layout.items()}, views)
        for layout, views in recent_layouts(day(0))
    ]
    assert sorted(pages, key=lambda pair: sum(pair[0].values())) == [
        ({"placement=side": 1}, 1),
        ({"placement=default": 1, "placement=side": 1}, 1),
        ({"placement=default": 2, "placement=side": 3}, 1),
    ]


def test_a_request_that_failed_is_not_among_the_earlier_ones(page, visit, browser_problems):
    browser_problems.expect("ERR_FAILED")
    everywhere()
    page.route("**/decision", lambda route: route.abort(), times=1)
    decisions = visit(SLOT)
    add(page, '<div data-adlot="default"></div>')
    settled(page)
    assert decisions[1].post_data_json["earlier"] == []


def test_slots_are_found_in_open_shadow_roots_whenever_those_appear(page, visit):
    traffic(1000)
    house_ad()
    root = '<template shadowrootmode="open">{}</template>'
    visit(
        f"<div id=one>{root.format(f'<p>{root.format(SLOT)}</p>')}</div><div id=late></div>"
        f"<div id=faded style='opacity: 0'>{root.format(SLOT)}</div>"
    )
    page.evaluate("() => { filled = 0; addEventListener('adlot:filled', () => filled++) }")
    page.evaluate("slot => { one.shadowRoot.querySelector('p').outerHTML += slot }", SLOT)
    page.evaluate("slot => { late.attachShadow({ mode: 'open' }).innerHTML = slot }", SLOT)
    time_passes(page, 2)
    stored(page, 3)
    page.wait_for_timeout(A_WHILE)
    assert (impressions().count(), page.evaluate("filled")) == (3, 2)
