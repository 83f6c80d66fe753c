"""Which of a contract's creatives shows: by device, day and weight."""

from collections import Counter

import pytest

from campaigns.errors import Refusal
from campaigns.models import Placement
from inventory.booking.changes import save_checked
from tests.factories import day, placement, text_ad
from tests.serving.rig import IPHONE, everywhere, house_ad

DESKTOP, PHONE = {}, {"HTTP_USER_AGENT": IPHONE}


def words(node, visitor=DESKTOP, times=1):
    ads = (ad for _ in range(times) for ad in node.ads(visitor, _preview=1))
    return Counter(ad["html"].removesuffix("</a>").rpartition(">")[2] for ad in ads)


def sized(text, width, height):
    return {"text": text, "width": width, "height": height}


def test_each_device_gets_the_sizes_that_the_placement_takes_there(node):
    save_checked(Placement(name="default", width=728, height=90, mobile_sizes="320 × 50"))
    for ad in sized("wide", 728, 90), sized("narrow", 320, 50), sized("tall", 160, 600):
        house_ad(**ad)
    node.tick()
    assert (words(node, DESKTOP, 9), words(node, PHONE, 9)) == ({"wide": 9}, {"narrow": 9})
    everywhere(creatives=[text_ad(**sized("Wide", 728, 90)), text_ad(**sized("Narrow", 320, 50))])
    node.tick()
    assert (words(node, DESKTOP, 9), words(node, PHONE, 9)) == ({"Wide": 9}, {"Narrow": 9})


@pytest.mark.parametrize("sizes", ["320", "320x50 and more", "0x50", "320x4001"])
def test_bad_sizes(db, sizes):
    with pytest.raises(Refusal, match=r"Write sizes like|1 to 4,000"):
        save_checked(Placement(name="top", mobile_sizes=sizes))


def test_a_creative_shows_on_its_own_days_even_without_the_database(node, time):
    everywhere(creatives=[text_ad(text="Soon", end=day(0)), text_ad(text="Now", start=day(1))])
    node.tick()
    assert words(node, times=9) == {"Soon": 9}
    time.passes(days=1)
    assert words(node, times=9) == {"Now": 9}


def test_weights_share_out_the_impressions(node):
    placement()
    house_ad("heavy", weight=4), house_ad("light")
    assert words(node.tick(), times=500)["light"] == pytest.approx(100, abs=30)
    everywhere(creatives=[text_ad(text="Heavy", weight=3), text_ad(text="Light")])
    assert words(node.tick(), times=600)["Light"] == pytest.approx(150, abs=35)
