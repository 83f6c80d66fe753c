"""Contracts with no creative that can show."""

import pytest

from campaigns.models import Placement
from inventory.availability.stock import take_stock
from inventory.booking.changes import save_checked
from inventory.booking.errors import WouldBreak
from inventory.traffic.rendering import PROBE_SHARE
from scheduling.planning import plan_days
from scheduling.previews import preview_day
from tests.factories import available, booked, day, placement, text_ad, traffic
from tests.inventory.traffic.reviews import find_failing

pytestmark = pytest.mark.usefixtures("db", "time")


def plan():
    return plan_days(take_stock(), [1])


def shares():
    table = preview_day(day(0)).solved.table
    return (table.supply @ table.probabilities / table.supply.sum()).tolist()


def test_others_run_ahead_by_as_much_as_a_contract_with_no_creative_will_need():
    traffic(1000)
    booked(1400, 0, 2), booked(1500, 0, 2, creatives=[])
    found = plan()
    assert found.quotas[:, 0] == pytest.approx([900, 0], abs=2)
    assert found.shortfalls.tolist() == [0, 0]
    assert available(0, 2) == 100


def test_with_room_to_spare_nobody_hurries():
    traffic(10_000)
    booked(1000, 0, 0), booked(1500, 0, 0, creatives=[])
    assert shares()[1] == 0
    assert shares()[0] < 0.12


def test_on_its_last_day_its_slots_are_lent_to_those_in_its_way():
    traffic(2000)
    booked(800, 0, 0), booked(1100, 0, 0, creatives=[])
    assert shares() == pytest.approx([0.95, 0], abs=0.01)


@pytest.mark.parametrize(("importance", "short"), [(1, [0, 200]), (2, [200, 0])])
def test_in_a_shortage_it_gives_way_to_its_equals_only(importance, short):
    traffic(2000)
    booked(1300, 0, 1), booked(900, 0, 1, creatives=[], importance=importance)
    traffic(1000)
    assert plan().shortfalls.tolist() == short


def test_a_creative_that_fits_nowhere_keeps_the_claim_and_takes_no_slot():
    placement(width=300, height=250)
    traffic(1000)
    booked(1200, 0, 2), booked(1700, 0, 2, creatives=[text_ad(width=300, height=250)])
    resized = Placement.objects.get()
    resized.width = 336
    with pytest.raises(WouldBreak):
        save_checked(resized)
    save_checked(resized, accept_shortfall=True)

    assert available(0, 2) == 100
    assert plan().quotas[:, 0] == pytest.approx([900, 0], abs=2)


def test_a_contract_that_fails_on_one_placement_shows_on_the_other_and_keeps_both():
    placement("top", width=728, height=90), placement("side", width=300, height=250)
    traffic({"placement=top": 500, "placement=side": 1000})
    ads = [text_ad(width=728, height=90), text_ad(width=300, height=250)]
    booked(1900, 0, 1, creatives=ads), booked(1000, 0, 1, "placement=side")
    find_failing(ads[1], "side")

    found = plan()
    probes = 1900 / (1 - PROBE_SHARE) - 1900
    assert found.quotas[:, 0] == pytest.approx([500 * (1 - PROBE_SHARE), 900 + probes], abs=2)
    assert found.shortfalls.tolist() == [0, 0]
    table = preview_day(day(0)).solved.table
    on_side = [values["placement"] == "side" for values in table.segments.values]
    assert not table.probabilities.toarray()[on_side, 0].any()
