"""Where click links lead, and the routes behind frames."""

import re
from html import unescape
from urllib.parse import quote

import pytest
from django.core.files.storage import default_storage

from campaigns.bundles import stored_bundle
from campaigns.models import Creative
from tests.ads import OFFER, SIZE_TAG, bundle_ad, html_ad
from tests.factories import placement, text_ad
from tests.serving.rig import Node, everywhere, house_ad, ignored, totals

NAMED = "https://shop.example/boots?size=9&from=a%20b"
SECOND = "https://frames.example"


def frame_address(ad):
    return unescape(re.search(r' src="([^"]+)"', ad["html"])[1])


def test_a_click_follows_an_appended_address_only_to_a_host_that_the_ad_names(node):
    everywhere(creatives=[html_ad('<a href="%%CLICK_URL%%https://shop.example/">')])
    [ad] = node.tick().ads()
    escaped = quote(NAMED, safe="")
    followed = [NAMED, escaped, quote(escaped), quote(NAMED, safe=":/")]
    refused = [
        *(
            f"https://shop.example{trick}other.example/"
            for trick in ("@", "\\@", ".", ":1@", "%5C@")
        ),
        *("https://other.example/?https://shop.example/", "//shop.example/", "https://example/"),
        *("https://shop.example:8080/", "javascript://shop.example/%0Aalert(1)", ""),
    ]

    def landing(appended, server=node):
        return server.request(f"{ad['click_url']}?{appended}").headers["Location"]

    assert {landing(appended) for appended in followed} == {NAMED}
    assert {landing(appended) for appended in refused} == {OFFER}
    assert landing("https://shop.example/%0D%0AX:%3F") == "https://shop.example/%0D%0AX:?"
    Creative.objects.get().delete()
    assert (landing(NAMED, Node()), landing(refused[0], Node())) == (NAMED, OFFER)


def test_a_click_that_leads_nowhere_is_not_counted(node):
    contract = everywhere(creatives=[text_ad(click_url="")])
    [ad] = node.tick().view()
    assert node.request(ad["click_url"]).status == 204
    node.settle()
    assert (totals(contract), ignored()) == ((1, 0), {"click no_destination": 1})


def test_a_click_link_inside_a_frame_counts_nothing(node):
    contract = everywhere()
    [ad] = node.tick().view()
    answer = node.request(ad["click_url"], HTTP_SEC_FETCH_DEST="iframe")
    node.settle()
    assert b"Continue to example.com" in answer.body
    assert totals(contract) == (1, 0)


def test_pixels_go_only_with_an_ad_that_can_count(node):
    placement()
    house_ad(pixels="https://example.net/a\r\nhttps://example.net/b")
    assert node.tick().ads()[0]["pixels"] == ["https://example.net/a", "https://example.net/b"]
    assert "pixels" not in node.ads(_preview=1)[0]


def test_only_the_second_origin_gives_a_frame_an_origin(node, settings, django_assert_num_queries):
    settings.ADLOT_CREATIVE_URL = SECOND
    everywhere(creatives=[bundle_ad({"index.html": SIZE_TAG, "a.svg": "<svg/>"})])
    [ad] = node.tick().ads()
    with django_assert_num_queries(0):
        page = node.request(frame_address(ad), HTTP_HOST="frames.example")
        file = re.search(r'<base [^>]*href="([^"]+)index.html', page.body.decode())[1] + "a.svg"
        assert node.request(file).headers["Content-Type"] == "image/svg+xml"
    for address in frame_address(ad), file:
        assert address.startswith(SECOND)
        own, second = (node.request(address, HTTP_HOST=h) for h in ("127.0.0.1", "frames.example"))
        policy = own.headers["Content-Security-Policy"]
        assert (policy.split()[0], "allow-same-origin" in policy) == ("sandbox", False)
        assert second.headers["Content-Security-Policy"] == f"{policy} allow-same-origin"


def test_the_second_origin_serves_no_admin(admin_client, settings):
    settings.ADLOT_CREATIVE_URL = SECOND
    for path, status in ("/admin/login/", 404), ("/api/v1/", 404), ("/ads/v1/frame.js", 200):
        assert admin_client.get(path, HTTP_HOST="Frames.example:443").status_code == status


def test_text_in_a_frames_address_stays_out_of_its_page(node, settings):
    settings.ADLOT_CREATIVE_URL = SECOND
    everywhere(creatives=[html_ad("[${GDPR}|${GDPR_CONSENT_1}]")])
    address = frame_address(node.tick().ads()[0]).partition("?")[0]
    assert node.request(f"{address}?gdpr=1&gdpr_consent=<script>").body.endswith(b"[1|]")


@pytest.mark.parametrize(
    "path",
    ["frame/x.y", "bundle/", "bundle/../secret/a", "bundle/none/index.html", "bundle/\xff/\0"],
)
def test_what_is_not_there(node, path):
    assert node.tick().request(f"/ads/v1/{path}").status == 404


def test_a_bundle_that_storage_has_lost_still_leads_to_its_destination(node):
    contract = everywhere(creatives=[bundle_ad({"index.html": SIZE_TAG})])
    default_storage.delete(contract.creatives.get().bundle.name)
    stored_bundle.cache_clear()
    [ad] = node.tick().ads()
    assert node.request(frame_address(ad)).status == 400
    assert node.request(f"{ad['click_url']}?{NAMED}").headers["Location"] == OFFER
