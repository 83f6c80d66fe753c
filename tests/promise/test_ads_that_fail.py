"""Contracts that cannot show, and placements that a device never shows."""

import pytest

from campaigns.models import Creative
from inventory.availability.stock import take_stock
from inventory.booking import book
from tests import factories as make
from tests.promise.loop import Pages

pytestmark = pytest.mark.slow


class Renders:
    """Shows every ad but the `broken` creatives, and counts how often those were handed out."""

    def __init__(self, *broken):
        self.broken, self.wasted = {creative.pk for creative in broken}, 0

    def __call__(self, slot, ad):
        fails = bool(ad.contract) and ad.banner.id in self.broken
        self.wasted += fails
        return not fails


def test_a_contract_with_no_creative_costs_its_neighbour_nothing(loop):
    make.traffic(1000, range(3))
    ready, _ = make.booked(460, 0, 0), make.booked(440, 0, 0, creatives=[])

    loop.run(Pages(1000), days=1, step=120)

    assert 460 <= loop.delivered(ready) <= 465


def test_a_creative_that_comes_late_on_the_last_day_finds_room(loop):
    make.traffic(1000, range(3))
    ready, late = make.booked(430, 0, 0), make.booked(470, 0, 0, creatives=[])
    pages = Pages(1000)

    loop.run(pages, hours=10, step=120)
    book(late, [make.text_ad()])
    loop.run(pages, hours=14, step=120)

    assert [loop.delivered(ready), loop.delivered(late)] == pytest.approx([430, 470], abs=2)


def test_an_ad_that_never_renders_is_probed_and_lowers_no_supply(loop, admin_client):
    make.traffic(1000, range(12))
    ad = make.text_ad(name="Broken banner")
    good, _ = make.booked(850, 0, 1), make.booked(950, 0, 1, creatives=[ad])
    renders = Renders(ad)
    pages = Pages(1000, shows=renders)

    loop.run(pages, hours=1)
    assert "“Broken banner” has failed to render" in admin_client.get("/admin/").content.decode()
    loop.run(pages, hours=47, step=235)

    assert 850 <= loop.delivered(good) <= 858
    assert 30 < renders.wasted < 110
    assert make.available(1, 7) == 7000


def test_a_mended_ad_recovers_by_itself_and_is_delivered(loop):
    make.traffic(600, range(5))
    good, bad = make.booked(700, 0, 2), make.booked(850, 0, 2)
    renders = Renders(bad.creatives.get())
    pages = Pages(600, shows=renders)

    loop.run(pages, days=1, step=180)
    assert not take_stock().showable[1].any()
    renders.broken.clear()
    loop.run(pages, days=2, step=180)

    assert [loop.delivered(good), loop.delivered(bad)] == pytest.approx([700, 850], abs=4)


def test_a_contracts_working_creative_takes_over_from_its_failing_one(loop):
    make.traffic(500, range(3))
    contract = make.booked(850, 0, 1, creatives=[make.text_ad(), make.text_ad()])
    renders = Renders(Creative.objects.first())

    loop.run(Pages(500, shows=renders), days=2, step=180)

    assert 850 <= loop.delivered(contract) <= 858
    assert renders.wasted < 70


def test_an_ad_that_loses_a_third_is_delivered_beside_its_neighbour(loop):
    make.traffic(700, range(5))
    good, heavy = make.booked(550, 0, 1), make.booked(500, 0, 1)

    def shows(slot, ad):
        return ad.contract != heavy.name or loop.rng.random() < 0.67

    loop.run(Pages(700, shows=shows), days=2, step=180)

    assert [loop.delivered(good), loop.delivered(heavy)] == pytest.approx([550, 500], rel=0.01)
    assert make.available(1, 1) > 650


@pytest.mark.parametrize("targeting", ["", "device=mobile"])
def test_a_placement_that_phones_hide_is_sold_on_desktops_and_probed_on_phones(loop, targeting):
    make.traffic({"device=mobile": 400, "device=desktop": 200}, range(12))
    make.booked(600, 0, 1, targeting), make.booked(60, 0, 1, "device=desktop")
    handed, hidden = [], True

    def shows(slot, ad):
        handed.append(ad)
        return not hidden

    pages = Pages(400, [{"device": "mobile"}], shows=shows), Pages(200, [{"device": "desktop"}])
    loop.run(*pages, days=3, step=240)
    assert make.available(1, 1, "device=mobile") < 0.03 * 400
    assert make.available(1, 1, "device=desktop") > 0.9 * 200

    handed.clear()
    loop.run(*pages, days=1, step=720)
    assert 15 < len(handed) < 60
    assert {(ad.contract, ad.banner.html("", "")) for ad in handed} == {(None, "")}

    hidden = False
    loop.run(*pages, hours=12, step=240)
    assert make.available(1, 1, "device=mobile") > 0.9 * 400
