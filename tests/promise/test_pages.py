"""Pages with several placements, and phones that ask for fewer slots."""

import pytest

from campaigns.models import Preferences
from tests import factories as make
from tests.promise.loop import Pages

pytestmark = pytest.mark.slow

PLACEMENTS = ("top", "side", "foot")


def everywhere(a_day, *sections):
    return {f"placement={p}; section={s}": a_day for p in PLACEMENTS for s in sections}


def page(a_day, section, **fields):
    return Pages(a_day, [{"placement": p, "section": section} for p in PLACEMENTS], **fields)


def repeats(loop):
    return sum(len(names) - len(set(names)) for _, names in loop.seen)


def test_a_contract_does_not_repeat_where_it_is_clicked_most(loop):
    make.traffic(everywhere(400, "sports", "news"))
    contract = make.booked(580, 0, 0)
    for placement in PLACEMENTS:
        for section, clicks in ("sports", 500), ("news", 50):
            make.deliver(contract, 10_000, clicks, None, placement=placement, section=section)
    sports = page(400, "sports")

    loop.run(sports, page(400, "news"), days=1, step=120)

    assert loop.delivered(contract) == pytest.approx(580, rel=0.01)
    assert repeats(loop) == 0
    assert sum(len(names) for kind, names in loop.seen if kind is sports) > 320


def test_a_sold_out_book_is_delivered_once_a_page(loop):
    make.traffic(everywhere(700, "news"))
    contracts = []
    while left := make.available(0, 0, once_per_page=True):
        contracts.append(make.booked(left, 0, 0, once_per_page=True))

    loop.run(page(700, "news"), days=1, step=120)

    assert [c.impressions for c in contracts] == [630, 630, 630, 210]
    assert sum(map(loop.delivered, contracts)) > 0.99 * 2100
    assert repeats(loop) == 0


def test_a_sold_out_book_is_delivered_where_a_slot_loads_late(loop):
    make.traffic({"placement=top": 500, "placement=foot": 350})
    top, foot = [{"placement": "top"}], [{"placement": "foot"}]
    kinds = Pages(150, top), Pages(350, top, later=foot)
    loop.run(*kinds, days=1, step=720)
    contracts = []
    for best in "foot", "top":
        offer = make.available(0, 0, once_per_page=True)
        contracts.append(make.booked(offer, 0, 0, once_per_page=True))
        for placement in "top", "foot":
            clicks = 500 if placement == best else 50
            make.deliver(contracts[-1], 10_000, clicks, None, placement=placement)

    loop.run(*kinds, days=1, step=360)

    assert sum(c.impressions for c in contracts) > 750
    assert [loop.delivered(c) for c in contracts] == pytest.approx(
        [c.impressions for c in contracts], rel=0.01
    )
    assert repeats(loop) == 0


def test_a_guarantee_that_needs_repeats_gets_them_and_hardly_more(loop):
    make.traffic(everywhere(600, "news"))
    contract = make.booked(800, 0, 0)

    loop.run(page(600, "news"), days=1, step=120)

    assert loop.delivered(contract) == pytest.approx(800, rel=0.01)
    assert 190 < repeats(loop) < 300


def test_phones_that_ask_for_one_slot_are_sold_as_one_slot_pages(loop):
    views = {f"placement=list; device={device}": 300 for device in ("mobile", "desktop")}
    make.traffic(views)
    make.placement("list", slots=3)
    phones = Pages(300, [{"placement": "list", "device": "mobile", "count": "1"}])
    desktops = Pages(300, [{"placement": "list", "device": "desktop"}])
    loop.run(phones, desktops, days=1, step=360)

    offer = make.available(0, 1, "device=mobile")
    contract = make.booked(offer, 0, 1, "device=mobile")
    assert make.available(0, 1, "device=mobile") == 0
    assert make.available(0, 1, "device=desktop") == pytest.approx(600 * 3 * 0.294, abs=1)
    loop.run(phones, desktops, days=2, step=240)

    assert offer == pytest.approx(600, abs=1)
    assert loop.delivered(contract) == pytest.approx(offer, rel=0.01)


@pytest.mark.parametrize(("run_ahead", "whole"), [(25, True), (0, False)])
def test_good_days_make_up_for_bad_ones_that_come_later(loop, run_ahead, whole):
    Preferences(run_ahead=run_ahead).save()
    make.history(300, range(-70, 0))
    contract = make.booked(1350, 0, 4)

    loop.run(Pages(325), days=3, step=240)
    ahead = loop.delivered(contract)
    loop.run(Pages(205), days=2, step=240)

    assert ahead <= 1.25 * 810 + 5
    assert (loop.delivered(contract) >= 1350) == whole


def test_with_room_to_spare_a_contract_keeps_to_its_line(loop):
    make.history(300, range(-70, 0))
    contract = make.booked(900, 0, 5)

    loop.run(Pages(325), days=2, step=240)

    assert loop.delivered(contract) == pytest.approx(300 * 1.04, rel=0.05)


def test_a_contract_that_runs_ahead_takes_the_pages_that_booking_keeps_back(loop):
    make.traffic(everywhere(400, "news"))
    contract = make.booked(5 * 350, 0, 4, once_per_page=True)

    loop.run(page(400, "news"), days=1, step=240)

    assert loop.delivered(contract) > 0.95 * 400
    assert repeats(loop) == 0
