"""The ways in which agencies write a link."""

import pytest

from tests.ads import SIZE_TAG, zipped
from tests.serving.publisher import A_WHILE, until

pytestmark = pytest.mark.browser

#: By name: the ad, and where its click ends if that is not its destination. @ is the advertiser.
LINKS = {
    "plain": ('<a id=go href="%%CLICK_URL%%">Go</a>', ""),
    "clicktag": (
        '<script>var clickTag = "https://example.net/placeholder"</script>'
        '<a id=go href="javascript:window.open(window.clickTag)">Go</a>',
        "",
    ),
    "top": ('<a id=go href="%%CLICK_URL%%" target="_top">Go</a>', ""),
    "self": ('<a id=go href="{clickurl}" target="_self">Go</a>', ""),
    "form": (
        '<form action="%%CLICK_URL%%"><input name=q value=boots><button id=go>Go</button></form>',
        "/landing/form?q=boots",
    ),
    "post": ('<form method=post action="@/join"><button id=go>Go</button></form>', "/join"),
    "location": ("<p id=go onclick=\"location.href='%%CLICK_URL%%@/there'\">Go</p>", "/there"),
    "appended": ('<a id=go href="%%CLICK_URL_UNESC%%@/a?b=1&c=%2F">Go</a>', "/a?b=1&c=%2F"),
    "escaped": ('<a id=go href="%%CLICK_URL_ESC%%%%DEST_URL_ESC%%">Go</a>', ""),
    "direct": ('<a id=go href="%%DEST_URL%%">Go</a>', ""),
    "twice": ('<a id=go href="%%CLICK_URL%%" onclick="window.open(clickTag)">Go</a>', ""),
    "unnamed": (
        "<p id=go onclick=\"window.open('%%CLICK_URL%%' + 'http:' + '//127.0.0.1:9/')\">Go</p>",
        "",
    ),
}


def test_each_link_counts_once_and_lands_with_the_publisher_as_referrer(stage, second_origin):
    for name, (html, _) in LINKS.items():
        stage.add(name, html=html.replace("@", stage.advertiser.url), height=40)
    stage.add("image", kind="image", image_url=f"{stage.advertiser.url}/boots.png")
    stage.open(head='<meta name="referrer" content="same-origin">')

    landed = {name: stage.click(name) for name in LINKS}
    with stage.page.context.expect_page() as opened:
        stage.page.click("#image a")
    opened.value.wait_for_url("**/landing/image")

    assert landed == {name: end or f"/landing/{name}" for name, (_, end) in LINKS.items()}
    assert stage.counted("click", len(stage.ads)) == dict.fromkeys(stage.ads, 1)
    arrivals = [
        r for r in stage.advertiser.requests if not r[0].endswith((".png", ".ico", "/join"))
    ]
    assert [referrer for _, referrer in arrivals] == [f"{stage.publisher.url}/"] * len(LINKS)
    assert stage.page.url.endswith("/story")
    stage.frame("location").locator("#go").wait_for()


def test_an_ad_cannot_leave_or_open_anything_without_a_click(
    stage, second_origin, browser_problems
):
    browser_problems.expect("Unsafe attempt|permission to navigate")
    tries = {
        "page": "try { top.location = clickTag } catch {}",
        "window": "open(clickTag)",
        "link": "document.querySelector('a').click()",
        "message": "parent.postMessage({adlot: 'open', to: ''}, '*')",
        "frame": "location.href = clickTag",
    }
    for name, script in tries.items():
        stage.add(name, html=f'<a href="%%CLICK_URL%%">Go</a><script>{script}</script>')
    stage.open(wait=False)
    stage.page.wait_for_timeout(A_WHILE)
    until(stage.page, lambda: len(stage.page.frames) > len(tries))
    stage.page.wait_for_timeout(A_WHILE)

    assert stage.page.url.endswith("/story")
    assert (stage.advertiser.requests, stage.counted("click")) == ([], {})


def test_a_bundle_runs_with_its_files_and_never_with_adlots_origin(stage, second_origin):
    files = {
        "ad/index.html": f"<!doctype html><head>{SIZE_TAG}<script>var clickTag = 'https://example"
        ".net/'</script></head><p id=go></p><script src='js/main.js'></script>",
        "ad/js/main.js": "go.onclick = () => window.open(clickTag); fetch('wörds.json')"
        ".then((got) => got.json()).then((words) => (go.textContent = `${words} ${origin}`))",
        "ad/wörds.json": '"Boots from"',
        "ad/more/page.html": "<script>document.write(origin)</script>",
    }
    stage.add("boots", kind="bundle", bundle=zipped(files))
    stage.open()

    assert (
        stage.frame("boots").locator("#go").inner_text() == f"Boots from {second_origin or 'null'}"
    )
    assert stage.page.locator("iframe").bounding_box()["height"] == 250
    assert stage.click("boots") == "/landing/boots"
    assert stage.counted("click", 1) == stage.counted("impression", 1) == {"boots": 1}
    name = stage.ads["boots"].bundle.name.removeprefix("creatives/").removesuffix(".zip")
    stage.page.goto(f"{stage.url}/ads/v1/bundle/{name}/ad/more/page.html")
    assert stage.page.inner_text("body") == "null"


def test_a_page_without_the_tag_still_gets_its_clicks(stage, second_origin):
    """As does one with the tag of release 0.1.0, which shows `html` and knows of no messages."""
    stage.add("open", html='<a id=go href="javascript:window.open(clickTag)">Go</a>')
    stage.add("plain", html='<a id=go href="%%CLICK_URL%%">Go</a>')
    own_client = f"""<script>for (const slot of document.querySelectorAll("div")) {{
        fetch("{stage.url}/ads/v1/decision?placement=" + slot.id).then((got) => got.json())
          .then(({{ ads: [ad] }}) => (slot.innerHTML = ad.html)) }}</script>"""
    stage.open(tag=own_client, wait=False)

    assert [stage.click(name) for name in stage.ads] == ["/landing/open", "/landing/plain"]
    assert stage.counted("click", 2) == {"open": 1, "plain": 1}
