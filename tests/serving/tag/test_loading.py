"""The tag works however a site loads it, and under a strict policy."""

from urllib.request import urlopen

import pytest

from tests.serving.publisher import A_WHILE, SLOT, stored, until
from tests.serving.rig import everywhere, totals

pytestmark = pytest.mark.browser


@pytest.mark.parametrize(
    "tag",
    [
        '<script defer src="/cache/ads/v1/tag.js"></script>',
        "<script>SOURCE</script>",
        '<script type="module">SOURCE</script>',
    ],
)
def test_a_copy_finds_its_server(page, visit, publisher, live_server, tag):
    contract = everywhere()
    with urlopen(f"{live_server.url}/ads/v1/tag.js") as response:
        source = publisher.scripts["/cache/ads/v1/tag.js"] = response.read().decode()
    visit(SLOT, tag=tag.replace("SOURCE", source))
    stored(page, 1)
    assert totals(contract) == (1, 0)


@pytest.mark.parametrize("names", ["", "; trusted-types adlot"])
def test_it_works_under_trusted_types(page, visit, publisher, names):
    contract = everywhere()
    publisher.headers["Content-Security-Policy"] = f"require-trusted-types-for 'script'{names}"
    publisher.scripts["/network.js"] = "document.title = 'Network'"
    fallback = '<template><script src="/network.js"></script><script>ran = 1</script></template>'
    visit(f'{SLOT}<div data-adlot="mistyped">{fallback}</div>')
    stored(page, 1)
    page.wait_for_function("() => window.ran")
    assert (totals(contract), page.title()) == ((1, 0), "Network")


def test_it_does_not_wait_for_a_slow_script_in_the_footer(page, visit):
    contract, held = everywhere(), []
    page.route("**/slow.js", lambda route: held.append(route))
    unfinished = '<div id="b" data-adlot="default"><script src="/slow.js"></script></div>'
    decisions = visit(SLOT + unfinished, wait=False)
    stored(page, 1)
    assert (page.evaluate("document.readyState"), totals(contract)) == ("loading", (1, 0))
    assert len(decisions[0].post_data_json["placements"]) == 1
    held[0].fulfill(body="")
    until(page, lambda: len(decisions) == 2)
    assert decisions[1].post_data_json["earlier"] == [{"placement": "default"}]


def test_an_ad_that_a_slow_style_sheet_hides_is_not_counted(page, visit, live_server):
    contract, held = everywhere(), []
    page.route("**/slow.css", lambda route: held.append(route))
    tag = f'<script async src="{live_server.url}/ads/v1/tag.js"></script>'
    decisions = visit(
        f"{SLOT}<p>", tag=f'{tag}<link rel="stylesheet" href="/slow.css">', wait=False
    )
    until(page, lambda: held and page.evaluate("'adlot' in window"))
    page.wait_for_timeout(A_WHILE)
    assert decisions == []
    held[0].fulfill(content_type="text/css", body="#a { display: none }")
    page.wait_for_selector("#a[data-adlot-state]", state="attached")
    page.wait_for_timeout(300)
    stored(page, 0)
    assert totals(contract) == (0, 0)
