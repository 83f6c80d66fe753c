"""Slots that load later count as the page that they are on."""

import pytest

from campaigns import clock
from inventory.models import Fill
from inventory.traffic import layouts
from inventory.traffic.layouts import Asked, recent_layouts
from serving.models import UnknownValue
from tests import factories as make
from tests.serving.rig import measured

TOP, ONE_OF_LIST = {"placement": "top"}, {"placement": "list", "count": 1}


@pytest.fixture
def site(node):
    make.placement("top")
    make.placement("list", slots=2)
    return node.tick()


def scroll(node, *steps):
    earlier = []
    for placements in steps:
        assert node.post({"placements": placements, "earlier": earlier}).status == 200
        earlier += placements
        node.settle()


def test_a_page_that_grows_stays_one_page(site):
    scroll(site, [TOP], [ONE_OF_LIST], [ONE_OF_LIST])

    assert measured() == {"placement=top": 1, "placement=list": 1}
    assert Fill.objects.values_list("slots", "asked").get(placement__name="list") == (2, 2)
    whole = {"placement=list": Asked(2), "placement=top": Asked(1)}
    assert recent_layouts(clock.today()) == [(whole, 1)]


def test_a_feed_with_more_slots_than_its_placement_is_several_views_on_one_page(site):
    scroll(site, *[[ONE_OF_LIST]] * 5)

    assert measured() == {"placement=list": 3}
    assert recent_layouts(clock.today()) == [({"placement=list": Asked(5, 3)}, 1)]


def test_an_unknown_value_counts_once_for_each_page_view_that_had_it(site):
    for mood in "calm", "calm", "cross":
        in_list = ONE_OF_LIST | {"mood": mood}
        site.post({"placements": [TOP, in_list, in_list]})
    site.post({"placements": [in_list], "earlier": [in_list]})
    site.settle()

    counted = UnknownValue.objects.filter(attribute="mood").values_list("value", "requests")
    assert dict(counted) == {"calm": 2, "cross": 1}


def test_a_mistyped_earlier_slot_is_left_out(site):
    scroll(site, [TOP, {"placement": "nowhere"}], [ONE_OF_LIST])

    assert [len(layout) for layout, _ in recent_layouts(clock.today())] == [2]


@pytest.mark.parametrize("earlier", ["top", ["top"], [TOP] * 31])
def test_earlier_slots_that_are_no_list_of_slots_are_refused(site, earlier):
    assert site.post({"placements": [TOP], "earlier": earlier}).status == 400


def test_layouts_past_the_limit_are_not_kept_but_known_ones_still_count(site, monkeypatch):
    monkeypatch.setattr(layouts, "MAX_LAYOUTS", 1)
    for page in [TOP], [ONE_OF_LIST], [TOP]:
        scroll(site, page)

    assert recent_layouts(clock.today()) == [({"placement=top": Asked(1)}, 2)]
