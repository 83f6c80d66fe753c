"""Several ads confirmed in one request, and their viewability."""

import json

import pytest
from django.db.models import Sum

from campaigns.delivery import remove_delivery
from campaigns.models import DailyTotal, Delivery
from serving.events import rollup
from serving.events.pruning import KEPT, prune
from serving.http.beacon_requests import MAX_BEACONS
from serving.models import Backlog, Event
from tests.serving.rig import GOOGLEBOT, everywhere, house_ad, ignored

BEACONS = "/ads/v1/beacons"
COUNTS = ("impressions", "measurable", "viewable")


def links(node, times):
    return [node.tick().ads()[0]["impression_url"] for _ in range(times)]


def send(node, environ=None, **body):
    answer = node.request(BEACONS, "POST", json.dumps(body).encode(), **environ or {})
    assert answer.status == 200, answer.body
    return answer.json()["ignored"]


def counts(model=Delivery):
    return tuple(model.objects.aggregate(*map(Sum, COUNTS)).values())


def test_each_ad_counts_once_by_whichever_route_and_however_often(node, monkeypatch):
    monkeypatch.setattr(rollup, "EVENTS_A_ROUND", 3)
    monkeypatch.setattr(rollup, "VALUES_AT_ONCE", 3)
    everywhere()
    single, unmeasured, *measured = links(node, 9)
    node.request(single)
    send(node, impressions=[single, unmeasured])
    tokens = [link.rpartition("/")[2] for link in measured]
    send(node, impressions=tokens, viewable=tokens[:5], measurable=True)
    send(node, impressions=measured[:1], viewable=measured[:2], measurable=True)
    node.tick()
    assert Backlog.objects.get().impressions == 9
    node.settle()
    assert counts() == counts(DailyTotal) == (9, 7, 5)
    assert ignored() == {"impression replay": 2, "viewable replay": 2}
    remove_delivery(Delivery.objects.all())
    assert counts(DailyTotal) == (0, 0, 0)


def test_viewable_waits_for_its_impression_and_needs_a_measurable_one(node, time):
    everywhere()
    overtaken, unmeasured, unconfirmed = all_links = links(node, 3)
    send(node, impressions=[unmeasured], viewable=all_links)
    node.settle()
    assert counts() == (1, 0, 0)
    send(node, impressions=[overtaken], measurable=True)
    time.passes(minutes=3)
    node.settle()
    assert (counts(), ignored()) == ((2, 1, 1), {"viewable no_beacon": 2})
    send(node, viewable=[unconfirmed])
    time.passes(seconds=KEPT.total_seconds())
    node.settle()
    prune()
    assert not Event.objects.exists()


def test_a_reader_may_reach_an_ad_hours_later_but_its_impression_has_one_hour(node, time):
    everywhere()
    first, second, third = links(node, 3)
    send(node, impressions=[first, second], measurable=True)
    time.passes(hours=2)
    answer = send(node, impressions=[third], viewable=[first], measurable=True)
    assert answer == {"impressions": ["expired"], "viewable": [None]}
    time.passes(hours=23)
    assert send(node, viewable=[second])["viewable"] == ["expired"]
    node.settle()
    assert counts() == (2, 2, 1)


def test_what_is_ignored_does_not_hold_up_the_rest(node):
    everywhere()
    good, by_bot = links(node, 2)
    [preview] = node.ads(_preview=1)
    sent = [good[:-1], preview["click_url"], "", "é\ud800", preview["impression_url"], good]
    assert send(node, impressions=sent)["impressions"] == [*["altered"] * 4, "preview", None]
    assert send(node, {"HTTP_USER_AGENT": GOOGLEBOT}, viewable=[by_bot])["viewable"] == ["bot"]
    node.settle()
    assert counts() == (1, 0, 0)


def test_a_house_ad_adds_to_no_contract(node):
    everywhere(targeting="weekday=mon")
    house_ad()
    send(node, impressions=(shown := links(node, 1)), viewable=shown, measurable=True)
    node.settle()
    assert (Event.objects.filter(rolled_up=True).count(), Delivery.objects.count()) == (2, 0)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("[", "Send a JSON object"),
        ('["LINK"]', "Send a JSON object"),
        ('{"impression": ["LINK"]}', "Send a JSON object"),
        ('{"impressions": "LINK"}', "“impressions” must be a list"),
        ('{"impressions": ["LINK"], "viewable": [1]}', "“viewable” must be a list"),
        ('{"impressions": ["LINK"], "measurable": "no"}', "true or false"),
        (json.dumps({"impressions": ["LINK"], "viewable": [""] * MAX_BEACONS}), "at most 200"),
    ],
)
def test_a_bad_body_is_refused_whole(node, body, cause):
    everywhere()
    answer = node.request(BEACONS, "POST", body.replace("LINK", *links(node, 1)).encode())
    assert (answer.status, cause in answer.json()["error"]) == (400, True)
    node.tick()
    assert not Event.objects.exists()
