"""Sponsorships, frequency caps and rivals, each sold to the limit and then served."""

from collections import Counter
from decimal import Decimal

import pytest

from campaigns.audience import audiences
from campaigns.frequency import FrequencyCap
from campaigns.models import Advertiser
from tests import factories as make
from tests.promise.loop import Pages

pytestmark = pytest.mark.slow

BOTH = [{"placement": "top"}, {"placement": "side"}]


def two_placements(a_day):
    make.traffic({"placement=top": a_day, "placement=side": a_day})


@pytest.mark.parametrize("processes", [1, 3])
def test_a_sponsor_has_its_share_together_and_the_rest_is_delivered(loop, processes):
    loop.start_processes(processes)
    two_placements(1000)
    sponsor = make.booked(None, 0, 0, share=Decimal(30), name="Sponsor")
    goal = make.booked(int(0.97 * make.available(0, 0)), 0, 0)

    loop.run(Pages(1000, BOTH), days=1, step=180)

    sponsored = [names for _, names in loop.seen if "Sponsor" in names]
    assert len(sponsored) == pytest.approx(300, rel=0.02)
    assert all(names == ["Sponsor"] * 2 for names in sponsored)
    assert audiences([sponsor.pk])[sponsor.pk][:2] == (1000, len(sponsored))
    assert loop.delivered(sponsor) == 2 * len(sponsored)
    assert loop.delivered(goal) == pytest.approx(goal.impressions, rel=0.01)


def test_rivals_never_meet_and_both_are_delivered(loop):
    two_placements(800)
    contracts = []
    for name, size in ("North", 500), ("South", None), ("Bakery", None):
        category = "food" if name == "Bakery" else "banks"
        size = size or make.available(0, 0, once_per_page=True, category=category)
        advertiser = Advertiser.objects.create(name=name, category=category)
        contracts.append(
            make.booked(size, 0, 0, name=name, advertiser=advertiser, once_per_page=True)
        )

    loop.run(Pages(800, BOTH), days=1, step=180)

    assert [c.impressions for c in contracts] == [500, 220, 720]
    assert not any({"North", "South"} <= set(names) for _, names in loop.seen)
    assert [loop.delivered(c) for c in contracts] == pytest.approx([500, 220, 720], rel=0.01)


@pytest.mark.parametrize(("caps", "truth"), [(["1/day", "1/day"], 240), (["3/day"], 320)])
def test_caps_are_sold_by_measured_depth_and_delivered_without_passing_them(loop, caps, truth):
    make.traffic(720)
    kinds = Pages(80, visitors=80), Pages(640, visitors=80)
    loop.run(*kinds, days=1, step=720)
    contracts = []
    for cap in map(FrequencyCap.parse, caps):
        offer = make.available(0, 0, frequency=cap)
        contracts.append(make.booked(offer, 0, 0, frequency_cap=cap.impressions))
    contracts.append(make.booked(int(0.95 * make.available(0, 0)), 0, 0, name="Uncapped"))

    loop.run(*kinds, days=1, step=120)

    *capped, _ = contracts
    assert 0.8 * truth <= sum(c.impressions for c in capped) <= truth
    assert [loop.delivered(c) for c in contracts] == pytest.approx(
        [c.impressions for c in contracts], rel=0.02
    )
    for contract in capped:
        seen = [Counter(names)[contract.name] for names in loop.by_visitor.values()]
        assert max(seen) == contract.frequency_cap
        assert audiences([contract.pk])[contract.pk].new_visitors == sum(map(bool, seen))


def test_a_cap_on_a_section_with_deep_readers_is_delivered(loop):
    make.traffic({"section=forum": 480, "section=news": 480})
    kinds = [
        Pages(480, [{"section": section}], visitors=visitors)
        for section, visitors in (("forum", 60), ("news", 480))
    ]
    loop.run(*kinds, days=1, step=720)
    offer = make.available(0, 0, "section=forum", frequency=FrequencyCap.parse("2/day"))
    contract = make.booked(offer, 0, 0, "section=forum", frequency_cap=2)

    loop.run(*kinds, days=1, step=240)

    assert 0.8 * 120 <= offer <= loop.delivered(contract) <= 120
