"""Which frames are impressions, and what they and their pixels get to see."""

import gzip
import re

import pytest

from serving.http.script import Script, frame_script
from tests.serving.publisher import until

pytestmark = pytest.mark.browser

STORAGE = """<p id=out></p><script>
    document.cookie = "seen=1; SameSite=None; Secure"; localStorage.setItem("a", 2);
    sessionStorage.b = 3; void document.cookie;
    out.textContent = [localStorage.getItem("a"), sessionStorage.getItem("b"), origin].join(" ")
</script>"""
IN_THE_CORNER = (
    '<a id=go href="%%CLICK_URL%%" style="position: absolute; left: 690px; top: 65px">Go</a>'
)


def test_only_a_frame_that_draws_is_an_impression(stage, second_origin, browser_problems):
    browser_problems.expect("missing|Broken on purpose")
    at = stage.advertiser.url
    stage.advertiser.files["/late.js"] = "setTimeout(() => document.body.append('Boots'), 300)"
    drawing = {
        "storage": STORAGE,
        "late": f'<body><script async src="{at}/late.js"></script>',
        "canvas": "<canvas id=c></canvas><script>c.getContext('2d').fillRect(0, 0, 9, 9)</script>",
        "picture": f'<img src="{at}/boots.png">',
    }
    failing = {
        "throws": "Loading<script>throw new Error('Broken on purpose')</script>",
        "unloaded": f'Loading<script src="{at}/missing.js"></script>',
    }
    # These take the frame's whole deadline, so they are tried once.
    blank = {
        "blank": "<div style='height: 90px'></div><canvas></canvas><script></script>",
        "invisible": f'<p style="opacity: 0">Boots</p><img src="{at}/missing.gif" alt="Boots">',
    }
    failing |= {} if second_origin else blank
    for name, html in (drawing | failing).items():
        stage.add(name, html=html)
    stage.open()

    assert stage.states() == dict.fromkeys(drawing, "filled") | dict.fromkeys(failing, "empty")
    assert stage.counted("impression", len(drawing)) == dict.fromkeys(drawing, 1)
    assert stage.frame("storage").locator("#out").inner_text() == f"2 3 {second_origin or 'null'}"


@pytest.mark.parametrize("runs_frame_script", [True, False])
def test_a_script_that_the_pages_policy_blocks_is_no_impression(
    stage, browser_problems, runs_frame_script
):
    browser_problems.expect("Content Security Policy")
    allowed = stage.url if runs_frame_script else f"{stage.url}/ads/v1/tag.js"
    stage.publisher.headers = [("Content-Security-Policy", f"script-src {allowed}")]
    stage.add("scripted", html="Loading<script>document.write('Boots')</script>")
    stage.add("static", html='<a id=go href="%%CLICK_URL%%">Boots</a>')
    stage.open()

    assert stage.states() == {"scripted": "empty", "static": "filled"}
    assert stage.counted("impression", 1) == {"static": 1}
    assert stage.click("static") == "/landing/static"


def test_a_script_that_is_blocked_as_mixed_content_is_no_impression(stage, browser_problems):
    browser_problems.expect("Mixed Content")
    stage.add("mixed", html='Loading<script src="http://agency.invalid/tag.js"></script>')
    stage.add("static", html="Boots")
    secure = stage.publisher.url = "https://localhost"
    page = {"content_type": "text/html"}
    stage.page.route(
        f"{secure}/**", lambda route: route.fulfill(body=stage.publisher.files["/story"], **page)
    )
    stage.page.context.grant_permissions(["local-network-access"])
    stage.open()

    assert stage.states() == {"mixed": "empty", "static": "filled"}
    assert stage.counted("impression", 1) == {"static": 1}


def test_a_frame_in_a_hidden_slot_counts_once_it_shows(stage, second_origin):
    stage.add("boots", html='<a id=go href="%%CLICK_URL%%">Boots</a>')
    stage.open(head="<style>div { display: none }</style>")
    assert (stage.states(), stage.counted("impression")) == ({"boots": "filled"}, {})

    stage.page.evaluate("document.querySelector('style').remove()")
    assert stage.counted("impression", 1) == {"boots": 1}
    assert stage.click("boots") == "/landing/boots"


def test_a_slow_pixel_loses_neither_the_impression_nor_the_click(stage):
    at = stage.advertiser.url
    html = f'<a id=go href="%%CLICK_URL%%">Go</a><img src="{at}/slow/inside">'
    stage.add("framed", html=html, pixels=f"{at}/slow/framed")
    stage.add("words", kind="text", text="Boots", pixels=f"{at}/slow/words\n{at}/quick")
    stage.open()

    assert stage.counted("impression", 2) == {"framed": 1, "words": 1}
    assert stage.click("framed") == "/landing/framed"
    assert stage.counted("click", 1) == {"framed": 1}
    called = sorted(stage.advertiser.asked_for(("/slow", "/quick")))
    assert called == ["/quick", "/slow/framed", "/slow/inside", "/slow/words"]


def test_third_parties_get_the_visitors_consent_and_a_fresh_number(stage, second_origin):
    at, query = stage.advertiser.url, "?g=${GDPR}&c=${GDPR_CONSENT_755}&n=%%CACHEBUSTER%%"
    html = f'<a id=go href="%%CLICK_URL%%">Go</a><img src="{at}/seen/inside{query}">'
    fields = {"pixels": f"{at}/seen/pixel{query}", "click_url": f"{at}/seen/click{query}"}
    stage.add("framed", html=html, **fields)
    stage.add("words", kind="text", text="Go", click_url=f"{at}/seen/words{query}")
    answer = "{gdprApplies: true, tcString: 'CPx.Y-z_1', eventStatus: 'tcloaded'}"
    stage.open(head=f"<script>__tcfapi = (_, __, tell) => tell({answer}, true)</script>")
    stage.click("framed")
    stage.page.click("#words a")
    until(stage.page, lambda: len(stage.advertiser.asked_for("/seen")) == 4)

    for address in stage.advertiser.asked_for("/seen"):
        assert re.fullmatch(r"/seen/\w+\?g=1&c=CPx.Y-z_1&n=\d{10}", address)


def test_no_ad_overflows_a_phone(stage):
    stage.page.set_viewport_size({"width": 360, "height": 700})
    wide = {"width": 728, "height": 90}
    stage.add("framed", html=IN_THE_CORNER, **wide)
    stage.add("image", kind="image", image_url=f"{stage.advertiser.url}/boots.png", **wide)
    stage.add("words", kind="text", text="Boots" * 60)
    stage.open()

    assert stage.page.evaluate("document.documentElement.scrollWidth") == 360
    frame = stage.page.locator("iframe").bounding_box()
    assert frame["height"] == pytest.approx(frame["width"] * 90 / 728, abs=1)
    assert stage.click("framed") == "/landing/framed"


def test_a_frame_that_is_not_told_of_its_first_size_still_shrinks(stage, monkeypatch):
    stage.page.set_viewport_size({"width": 360, "height": 700})
    deaf = b"addEventListener('resize', e => e.stopImmediatePropagation());"
    script = deaf + frame_script("frame.js").plain
    served = Script(script, gzip.compress(script), '"deaf"')
    monkeypatch.setattr("serving.http.endpoints.frame_script", lambda _: served)
    stage.add("framed", html=IN_THE_CORNER, width=728, height=90)
    stage.open(head="<style>div { display: none }</style>")

    stage.page.evaluate("document.querySelector('style').remove()")
    corner = stage.frame("framed").locator("#go")
    in_sight = "link => innerWidth > 0 && link.getBoundingClientRect().right <= innerWidth"
    until(stage.page, lambda: corner.evaluate(in_sight))
    assert stage.click("framed") == "/landing/framed"
