"""Sponsors, caps and rivals through the decision endpoint, later requests of a page included."""

from decimal import Decimal

import pytest

from campaigns.audience import audiences
from campaigns.frequency import FrequencyCap
from campaigns.models import Advertiser, Preferences
from serving.decision.visitor import Visitor
from tests import factories as make
from tests.serving.rig import everywhere, schedule

TOP, SIDE, ONE_OF_LIST = (
    {"placement": "top"},
    {"placement": "side"},
    {"placement": "list", "count": 1},
)


@pytest.fixture
def site(node):
    make.traffic({f"placement={name}": 1000 for name in ("top", "side", "list")})
    make.placement("list", slots=3)
    return node


def names(answer):
    return [ad["contract"] for placement in answer["placements"] for ad in placement["ads"]]


def scroll(node, *steps, **first):
    """A page that asks in several steps, as the tag does. Returns the contracts of each."""
    body, shown = {"earlier": [], "exclude": []} | first, []
    for placements in steps:
        answer = node.post(body | {"placements": placements}).json()
        shown.append(names(answer))
        body["earlier"] = body["earlier"] + placements
        body["exclude"] = body["exclude"] + shown[-1]
        body |= {key: answer[key] for key in ("page", "visitor") if key in answer}
    return shown


def sponsor(percent, targeting="", **fields):
    return make.booked(None, 0, 0, targeting, share=Decimal(percent), **fields)


def bank(name):
    return {"name": name, "advertiser": Advertiser.objects.create(name=name, category="Banks")}


def test_a_sponsor_has_one_slot_of_each_placement_however_late_it_loads(site):
    own = sponsor(25, name="S")
    site.tick()

    pages = [scroll(site, [TOP], [ONE_OF_LIST, SIDE], [ONE_OF_LIST]) for _ in range(100)]
    site.settle()

    assert pages.count([["S"], ["S", "S"], []]) + pages.count([[], [], []]) == 100
    assert audiences([own.pk])[own.pk].share == pytest.approx(25, abs=1)


def test_a_takeover_has_every_slot(site):
    sponsor(100, "placement=list", takeover=True, name="S")

    assert scroll(site.tick(), [TOP, {"placement": "list"}]) == [["S"] * 3]


def test_a_client_that_only_sends_what_it_shows_keeps_its_sponsor(site):
    sponsor(10, name="S")

    assert names(site.tick().post({"placements": [SIDE], "exclude": ["S"]}).json()) == ["S"]


def test_a_sponsor_with_no_creative_is_seen_to_miss_its_share(site):
    own = sponsor(100, creatives=[])
    scroll(site.tick(), [TOP])
    site.settle()

    assert audiences([own.pk])[own.pk].share == 0


def test_a_rival_keeps_off_the_pages_that_a_sponsor_will_be_on(site):
    sponsor(40, "placement=side", **bank("North"))
    make.booked(200, 0, 0, "placement=top", **bank("South"))
    schedule()
    site.tick()

    pages = [scroll(site, [TOP], [SIDE]) for _ in range(100)]

    assert [["South"], ["North"]] not in pages
    assert pages.count([[], ["North"]]) == pytest.approx(40, abs=2)
    assert pages.count([["South"], []]) > 25


def test_rivals_share_neither_a_placement_nor_a_later_slot(site):
    for name in "North", "South":
        make.booked(190, 0, 0, once_per_page=True, **bank(name))
    schedule()
    site.tick()

    pages = [
        {*first, *later}
        for first, later in (scroll(site, [{"placement": "list"}], [TOP]) for _ in range(150))
    ]

    assert {"North", "South"} not in pages
    assert min(pages.count({"North"}), pages.count({"South"})) > 20


def test_a_capped_contract_goes_only_to_visitors_who_keep_count_and_no_further(node, time):
    Preferences(views_a_visitor=1).save()
    everywhere(name="Capped", frequency_cap=2)
    node.tick()
    visitor, shown = "", []
    for day in range(2):
        for _ in range(4):
            answer = node.post({"placements": [{}], "visitor": visitor}).json()
            visitor = answer["visitor"]
            shown.append((day, names(answer)))
        time.passes(days=1)
        node.tick()

    assert [shown.count((day, ["Capped"])) for day in range(2)] == [2, 2]
    assert node.post({"placements": [{}]}).json() == {"placements": [{"ads": []}]}
    assert node.names() == []


def test_a_capped_contract_does_not_wait_for_a_new_visitor_while_slots_go_unsold(node):
    Preferences(views_a_visitor=10, holdout=0).save()
    make.traffic(10_000)
    offer = make.available(0, 0, frequency=FrequencyCap.parse("1/day"))
    make.booked(offer, 0, 0, name="Capped", frequency_cap=1)
    schedule()
    node.tick()
    returning = Visitor(make.day(0).toordinal(), {0: 1}).text()

    body = {"placements": [{}], "visitor": returning}
    shown = [names(node.post(body).json()) for _ in range(60)]

    assert shown.count(["Capped"]) == pytest.approx(0.09 * 60, abs=2)


@pytest.mark.parametrize("sent", ["x" * 5000, 7, [], "1~~~"])
def test_a_damaged_visitor_or_page_is_a_new_one(site, sent):
    sponsor(100, name="S")
    answer = site.tick().post({"placements": [TOP], "visitor": sent, "page": sent}).json()

    assert names(answer) == ["S"]
    assert answer["visitor"] == site.post({"placements": [TOP], "visitor": ""}).json()["visitor"]
