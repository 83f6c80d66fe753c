"""What can be sold once a page, before and after the layouts of pages are measured."""

import numpy as np
import pytest

from campaigns.errors import Refusal
from engine.layouts import PageGroup, lay_out
from inventory.availability.quotes import available_as_printed
from inventory.booking import book
from inventory.models import Fill
from inventory.traffic.fill import add_fill
from inventory.traffic.layouts import add_layouts, layout_text
from tests import factories as make

pytestmark = pytest.mark.django_db


def seen(views, *requests):
    pairs = [(request, 1) if isinstance(request, str) else request for request in requests]
    add_layouts({(make.day(-1), layout_text(pairs)): views})


def once(targeting=""):
    return make.available(1, 1, targeting, once_per_page=True)


def test_placements_that_can_share_a_page_are_taken_to_do_so():
    make.traffic({"placement=top": 1200, "placement=side": 1200})

    assert (once(), once("placement=top"), make.available(1, 1)) == (1080, 1200, 2400)
    assert available_as_printed(make.enquiry(1, 1, once_per_page=True)) == 1080


def test_the_busier_placement_has_the_rest_of_its_pages_to_itself():
    make.traffic({"placement=top": 1000, "placement=side": 400}, days=[1])
    make.traffic({"placement=top": 400, "placement=side": 1000}, days=[2])

    assert once() == make.available(2, 2, once_per_page=True) == 360 + 600


def test_a_placement_with_fewer_attributes_shares_the_pages_of_the_others():
    sections = {"placement=top; section=news": 700, "placement=top; section=sports": 300}
    make.traffic(sections | {"placement=side": 1000})

    assert (once(), once("section=sports")) == (900, 300)


def test_measured_layouts_replace_that_assumption():
    make.traffic({"placement=top": 1000, "placement=side": 1000})
    seen(300, "placement=top")
    seen(300, "placement=side")
    seen(300, "placement=top", "placement=side")

    assert once() == 500 + 500 + 450


@pytest.mark.parametrize("trial", [0, 40])
def test_a_placement_that_is_not_on_the_pages_yet_is_still_taken_to_share_them(trial):
    make.traffic({"placement=top": 1000, "placement=side": 1000})
    seen(3000, "placement=top")
    seen(trial, "placement=top", "placement=side")

    assert once() == 900


def test_an_attribute_of_the_slot_does_not_make_two_pages_of_one():
    make.traffic({"position=above": 1000, "position=below": 1000})
    seen(500, "placement=default; position=above", "placement=default; position=below")

    assert once() == 900


def test_caps_follow_the_slots_that_pages_ask_for():
    make.traffic(1000)
    make.placement(slots=3)
    seen(5000, ("placement=default", 1))
    seen(5000, ("placement=default", 3))

    assert make.available(1, 1) == pytest.approx(500 + 1500 * 0.294, abs=1)


def test_a_placement_that_stands_twice_on_a_page_has_the_cap_of_two_slots():
    make.traffic(1000)
    seen(5000, "placement=default", "placement=default")

    assert make.available(1, 1) == 458


def test_slots_that_an_earlier_release_counted_are_used_until_layouts_are():
    make.traffic(1000)
    placement = make.placement(slots=3)
    add_fill([Fill(placement=placement, date=make.day(-1), slots=3000, asked=1000)])

    assert make.available(1, 1) == 1000


def test_asking_for_once_a_page_later_is_checked():
    make.traffic({"placement=top": 1000, "placement=side": 1000})
    small, large = make.booked(300, 1, 1), make.booked(1500, 1, 1)
    small.once_per_page = large.once_per_page = True

    book(small)
    with pytest.raises(Refusal, match="Only 900 impressions are left"):
        book(large)


def test_one_more_placement_is_checked_when_it_costs_a_contract_pages():
    make.traffic({"placement=top": 1000, "placement=side": 1000})
    contract = make.booked(1000, 1, 1, "placement=top", once_per_page=True)
    contract.targeting = ""

    with pytest.raises(Refusal, match="Only 900 impressions are left"):
        book(contract)


@pytest.mark.parametrize("seed", range(30))
def test_every_segment_keeps_its_whole_forecast(seed):
    rng = np.random.default_rng(seed)
    segment = np.sort(rng.integers(0, 4, rng.integers(1, 7)))
    slots, share = rng.integers(1, 14, len(segment)), rng.random(len(segment))
    layouts = rng.random((rng.integers(0, 5), len(segment))) < 0.6
    layouts = layouts[layouts.any(axis=1)]
    group = PageGroup(segment, segment, slots, share, layouts, rng.random(len(layouts)) * 99)
    views, confirmed = rng.integers(0, 50, (9, 4)) * 1.0, rng.random(4)

    pages = lay_out([group], views, confirmed)

    expected = views * np.bincount(segment, slots * share, 4) * confirmed
    assert pages.by_segment(pages.impressions, 4) == pytest.approx(expected)
