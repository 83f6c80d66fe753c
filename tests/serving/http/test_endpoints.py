"""What counts, where clicks lead, and what bad requests are told."""

import json
from io import BytesIO

import pytest
from django.db import OperationalError
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image

from campaigns.models import Creative
from inventory.models import Fill
from serving.events.rollup import CLICK_WAITS
from serving.http import incoming
from serving.models import Batch, Event
from tests.factories import placement, text_ad
from tests.serving.rig import GOOGLEBOT, Node, everywhere, house_ad, ignored, measured, totals

pytestmark = pytest.mark.django_db

DECISION = "/ads/v1/decision"


@pytest.fixture
def contract(node):
    booked = everywhere()
    node.tick()
    return booked


def test_a_decision_alone_is_no_impression(node, contract):
    node.ads()
    node.settle()
    assert totals(contract) == (0, 0)
    assert measured() == {"placement=default": 1}


def test_replays_count_once_whichever_process_gets_them(node, contract):
    [ad], other = node.ads(), Node().tick()
    for process in node, node, other:
        assert process.request(ad["impression_url"]).status == 200
        assert process.request(ad["click_url"]).status == 302
    other.tick()
    node.settle()
    assert totals(contract) == (1, 1)
    assert ignored() == {"impression replay": 2, "click replay": 2}


@pytest.mark.parametrize(
    ("reason", "environ"),
    [
        ("head", {"REQUEST_METHOD": "HEAD"}),
        ("bot", {"HTTP_USER_AGENT": GOOGLEBOT}),
        ("prefetch", {"HTTP_SEC_PURPOSE": "prefetch;prerender"}),
    ],
)
def test_machines_are_answered_but_neither_counted_nor_use_up_the_link(
    node, contract, reason, environ
):
    [ad] = node.ads()
    answers = [node.request(url, **environ) for url in (DECISION, *list(ad.values())[2:])]
    assert [answer.status for answer in answers] == [200, 200, 302]
    assert {answer.headers["Adlot-Ignored"] for answer in answers} == {reason}
    node.settle()
    assert totals(contract) == (0, 0)
    assert measured() == {"placement=default": 1}
    assert ignored() == {f"{kind} {reason}": 1 for kind in ("request", "impression", "click")}
    node.request(ad["impression_url"])
    node.request(ad["click_url"])
    node.settle()
    assert totals(contract) == (1, 1)


@pytest.mark.parametrize(
    ("reason", "request_"),
    [("preview", {"_preview": 1}), ("bot", {"environ": {"HTTP_USER_AGENT": GOOGLEBOT}})],
)
def test_an_uncounted_decision_stays_uncounted_whoever_follows_it(node, contract, reason, request_):
    [ad] = node.view(**request_)
    assert node.request(ad["click_url"]).status == 302
    node.settle()
    assert (totals(contract), measured(), Fill.objects.count()) == ((0, 0), {}, 0)
    assert ignored() == {f"{kind} {reason}": 1 for kind in ("request", "impression", "click")}


def test_late_events_are_not_counted_but_a_late_click_arrives(node, contract, time):
    [shown], [unshown] = node.view(), node.ads()
    time.passes(hours=1, seconds=1)
    assert node.request(unshown["impression_url"]).status == 410
    time.passes(days=400)
    assert node.tick().request(shown["click_url"]).headers["Location"] == text_ad().click_url
    node.settle()
    assert totals(contract) == (1, 0)
    assert ignored() == {"impression expired": 1, "click expired": 1}


def test_altered_links_lead_nowhere(node, contract):
    [ad] = node.ads()
    swapped = ad["impression_url"].replace("/impression/", "/click/")
    for url in ad["impression_url"][:-1], ad["click_url"] + "x", swapped, "/ads/v1/click/":
        answer = node.request(url)
        assert (answer.status, "Location" in answer.headers) == (400, False)
    node.settle()
    assert totals(contract) == (0, 0)
    assert ignored() == {"impression altered": 1, "click altered": 3}


def test_a_click_waits_for_its_beacon_and_never_counts_without(node, contract, time):
    [overtaken], [scanned] = node.ads(), node.ads()
    for ad in overtaken, scanned:
        node.request(ad["click_url"])
    node.settle()
    assert totals(contract) == (0, 0)
    node.request(overtaken["impression_url"])
    time.now += CLICK_WAITS
    node.settle()
    assert totals(contract) == (1, 1)
    assert ignored() == {"click no_beacon": 1}


@pytest.mark.parametrize(
    ("stored", "sent"),
    [
        ("https://example.com/a%20b?x=1&y=a|b+c&z={q}#top", None),
        ("https://example.com/café?q=%2F", "https://example.com/caf%C3%A9?q=%2F"),
    ],
)
def test_a_click_goes_to_the_stored_address_whatever_is_added(node, stored, sent):
    everywhere(creatives=[text_ad(click_url=stored)])
    [ad] = node.tick().ads()
    answer = node.request(ad["click_url"] + "?url=https://example.net/&fbclid=1")
    assert answer.headers["Location"] == (sent or stored)


def test_a_click_on_a_deleted_creative_still_arrives(node, contract):
    [ad] = node.ads()
    Creative.objects.get().delete()
    assert Node().request(ad["click_url"]).headers["Location"] == text_ad().click_url


def test_an_ad_without_a_destination_is_not_a_link(node):
    placement()
    house_ad(click_url="")
    [ad] = node.tick().ads()
    assert "href" not in ad["html"]
    assert node.request(ad["click_url"]).status == 204


def test_requests_are_filled_or_unfilled(node):
    placement(slots=2)
    everywhere(25, last=0)
    house_ad()
    node.tick()
    pages = [node.view() for _ in range(30)] + [node.ads(count=1) for _ in range(10)]
    filled = sum(any(ad["contract"] for ad in page) for page in pages)
    node.settle()
    fill = Fill.objects.get()
    assert 0 < filled < 40
    assert (fill.filled, fill.unfilled) == (filled, 40 - filled)
    assert (fill.slots, fill.asked, fill.served, fill.confirmed) == (80, 70, 70, 60)
    assert measured() == {"placement=default": 40}


def test_no_address_of_a_visitor_is_kept(node, contract):
    visitor = {"REMOTE_ADDR": "203.0.113.9", "HTTP_X_FORWARDED_FOR": "203.0.113.9"}
    [ad] = node.ads(visitor, ip="203.0.113.9", ip6="2001:db8::113", user="a113@example.com")
    answer = node.request(ad["impression_url"], **visitor)
    node.tick()
    kept = str([*Event.objects.values(), *Batch.objects.values()])
    assert "placement=default" in kept
    assert not any(part in kept for part in ("203.0", "db8:", "@"))
    assert "Set-Cookie" not in answer.headers
    assert Image.open(BytesIO(answer.body)).size == (1, 1)


@pytest.mark.parametrize(
    ("query", "status", "cause"),
    [
        ("placement=sidebr", 400, "There is no placement “sidebr”. Did you mean “sidebar”?"),
        ("", 400, "Name a placement."),
        *(
            (f"placement=sidebar&count={count}", 400, "has 3 slots, so count must be")
            for count in ("4", "0", "-1", "1.5", "two", "%C2%B2", "9" * 99)
        ),
        ("a=" + "x" * incoming.MAX_QUERY, 414, "at most 4,096 bytes"),
        ("a=1&" * 50, 400, "at most 40 parameters"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_query_is_told_the_cause_and_writes_nothing(node, query, status, cause):
    placement("sidebar", slots=3)
    answer = node.tick().request(f"{DECISION}?{query}")
    assert (answer.status, cause in answer.json()["error"]) == (status, True)
    node.tick()
    assert not Batch.objects.exists()


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"", 400, "not JSON"),
        (b"\xff{", 400, "not JSON"),
        (b"[" * 30_000, 400, "not JSON"),
        (b" " * 40_000, 413, "at most 32,768 bytes"),
        ([], 400, "at least one placement"),
        ({"placements": ["top"]}, 400, "must be an object"),
        ({"placements": [{}] * 31}, 400, "at most 30 placements"),
        ({"placements": [{"section": ["a"]}]}, 400, "“section” must be text"),
        ({"placements": [{"placement": "top"}]}, 400, "no placement “top”"),
        ({"placements": [{}], "exclude": [1]}, 400, "list of contract names"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_body_is_told_the_cause(node, body, status, cause):
    content = body if isinstance(body, bytes) else json.dumps(body).encode()
    answer = node.tick().request(DECISION, "POST", content)
    assert (answer.status, cause in answer.json()["error"]) == (status, True)


def test_one_mistyped_slot_does_not_empty_the_page(node, contract):
    bad, good = node.post({"placements": [{"count": 2}, {"count": 1}]}).json()["placements"]
    assert bad == {"ads": [], "error": "“default” has 1 slot, so count must be 1."}
    assert len(good["ads"]) == 1


def test_other_routes_and_methods(node, contract):
    assert node.request("/ads/v2/decision").status == 404
    assert node.request(DECISION, "DELETE").headers["Allow"] == "GET, HEAD, POST"
    assert "POST" in node.request(DECISION, "OPTIONS").headers["Access-Control-Allow-Methods"]
    version = node.request("/ads/v1/tag.js").headers["ETag"]
    assert node.request("/ads/v1/tag.js", HTTP_IF_NONE_MATCH=version).status == 304


def test_links_use_the_public_address_or_else_an_allowed_host(node, contract, settings):
    def origin(**environ):
        return node.ads(environ)[0]["click_url"].split("/ads/v1/")[0]

    settings.ALLOWED_HOSTS = ["ads.test"]
    proxied = {"HTTP_HOST": "ads.test:81", "HTTP_X_FORWARDED_PROTO": "https"}
    assert origin(**proxied) == "http://ads.test:81"
    assert node.request(DECISION, HTTP_HOST='ads.test"><b>').status == 400
    settings.ADLOT_TRUSTED_PROXY = ["127.0.0.1"]
    assert origin(**proxied) == "https://ads.test:81"
    settings.ADLOT_PUBLIC_URL = "https://ads.example.com"
    assert origin(HTTP_HOST="anything") == "https://ads.example.com"


def test_a_process_that_has_never_reached_the_database_says_so(node):
    assert node.request(DECISION).status == 503


def test_with_neither_spool_nor_database_a_beacon_is_refused_and_a_click_arrives(
    node, contract, monkeypatch, tmp_path
):
    def down(*_):
        raise OperationalError

    [ad] = node.ads()
    (tmp_path / "file").touch()
    node.server.spool.folder = tmp_path / "file"
    monkeypatch.setattr("serving.decision.server.store_batch", down)
    assert node.request(ad["impression_url"]).status == 503
    assert node.request(ad["click_url"]).status == 302


texts = st.text(st.characters(exclude_categories=()), max_size=12)
keys = st.sampled_from(["placement", "count", "section", "_preview"]) | texts
scalars = st.none() | st.booleans() | st.integers() | st.floats() | texts


def test_no_input_breaks_a_request_or_the_roll_up(node, contract):
    @settings(
        max_examples=60,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=[HealthCheck.too_slow],
    )
    @given(st.binary(max_size=40), st.lists(st.dictionaries(keys, scalars, max_size=3), max_size=2))
    def attempt(raw, placements):
        text = raw.decode("latin-1")
        answers = [
            node.request(DECISION, QUERY_STRING=f"section={text}", HTTP_USER_AGENT=text),
            node.request("/", PATH_INFO=f"/ads/v1/click/{text}"),
            node.request(DECISION, "POST", raw, CONTENT_LENGTH=text),
            node.post({"placements": placements}),
        ]
        assert {answer.status for answer in answers} <= {200, 400, 413}

    attempt()
    node.settle()
    assert measured()["placement=default"] >= 30
