"""Availability counts the sizes that a placement takes on each device, and that run on each day."""

import pytest

from campaigns.errors import Refusal
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import quote
from inventory.availability.stock import take_stock
from inventory.booking.changes import save_checked
from inventory.booking.errors import Oversold, WouldBreak
from inventory.booking.lifecycle import save_creative
from scheduling.creative_faults import creative_faults
from tests.factories import booked, contract, day, placement, text_ad, traffic

pytestmark = pytest.mark.django_db

WIDE, NARROW, BOX = ({"width": w, "height": h} for w, h in [(728, 90), (320, 50), (300, 250)])


def available(*creatives):
    return quote(Enquiry.of(contract(), creatives)).available


def test_a_size_is_sold_on_the_devices_that_take_it():
    placement(**WIDE, mobile_sizes="320x50")
    traffic({"device=mobile": 700, "device=desktop": 200, "device=other": 30})
    wide, narrow = text_ad(**WIDE), text_ad(**NARROW)
    assert (available(wide), available(narrow), available(wide, narrow)) == (2300, 7000, 9300)


def test_traffic_of_unknown_devices_is_sold_only_with_a_size_for_each():
    placement(**WIDE, mobile_sizes="320x50")
    traffic(400)
    assert available(text_ad(**WIDE), text_ad(**NARROW)) == 4000
    with pytest.raises(Refusal, match="does not tell devices apart"):
        booked(10, creatives=[text_ad(**WIDE)])


def test_giving_phones_their_own_size_is_checked_against_the_book():
    top = placement(**WIDE)
    traffic({"device=mobile": 700, "device=desktop": 200})
    booked(2500, creatives=[text_ad(**WIDE)])
    top.mobile_sizes = "320x50"
    with pytest.raises(WouldBreak):
        save_checked(top)


def test_days_on_which_no_creative_runs_are_not_sold():
    traffic(300)
    assert available(text_ad(end=day(2)), text_ad(start=day(8))) == 1500
    creative = booked(2000).creatives.get()
    creative.start = day(5)
    with pytest.raises(Oversold, match="Only 1,800"):
        save_creative(creative)


def test_each_day_is_sold_in_the_sizes_that_run_on_it():
    placement("top", **WIDE), placement("side", **BOX)
    traffic({"placement=top": 500, "placement=side": 80})
    ads = [text_ad(**WIDE, end=day(3)), text_ad(**BOX, start=day(4))]
    assert available(*ads) == 3 * 500 + 7 * 80
    booked(2060, creatives=ads)
    assert available(text_ad(**WIDE)) == 7 * 500


def test_phases_follow_the_creatives():
    ads = [
        text_ad(**WIDE, end=day(4)),
        text_ad(**BOX, start=day(3), end=day(6)),
        text_ad(start=day(9)),
    ]
    assert Enquiry.of(contract(), ads).phases() == [
        (day(1), day(2), {(728, 90)}),
        (day(3), day(4), {(728, 90), (300, 250)}),
        (day(5), day(6), {(300, 250)}),
        (day(9), day(10), set()),
    ]


def test_a_contract_whose_creatives_have_ended_keeps_its_claim_and_is_named():
    traffic(300)
    sold = booked(2000, first=-3)
    sold.creatives.update(end=day(-1))
    stock = take_stock()
    assert (available(), stock.showable.any()) == (pytest.approx(1000, abs=300), False)
    [fault] = creative_faults(stock)
    assert "no day left" in fault.detail
