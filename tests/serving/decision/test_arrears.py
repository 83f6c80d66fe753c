"""Draws that one slot cannot make up for."""

from collections import Counter

import pytest

from campaigns import clock
from campaigns.frequency import FrequencyCap
from campaigns.models import Preferences
from serving.decision.arrears import MOST, Arrears
from serving.decision.deal_page import Visit
from serving.decision.slots import read_slot
from serving.decision.visitor import Visitor
from tests.factories import available, booked, traffic
from tests.serving.rig import Node, schedule


def test_the_furthest_behind_come_first_and_nobody_owes_without_bound():
    arrears = Arrears()
    for _ in range(100):
        arrears.add({1: 0.1, 2: 0.5, 3: 0.01, 4: 0.39}, [4])

    assert arrears.behind([1, 2, 3, 4], ending=()) == [2, 1]
    assert arrears.behind([3], ending={3}) == [3]
    assert (arrears[2], arrears[4]) == (MOST, -MOST)


@pytest.mark.usefixtures("db", "time")
def test_a_capped_contract_does_not_wait_in_every_thin_segment_for_a_new_visitor():
    Preferences(views_a_visitor=8).save()
    sections = [f"s{number}" for number in range(20)]
    traffic({f"section={section}": 100 for section in sections})
    offer = available(0, 5, frequency=FrequencyCap.parse("1/day"))
    contract = booked(int(0.6 * offer), 0, 5, frequency_cap=1)
    schedule()
    server, shown = Node().tick().server, Counter()

    for section in sections * 30:
        returning = Visitor.read("", clock.today())
        returning.add_page_view()
        slot = read_slot(server.snapshot, {"section": section})
        (ads,) = server.decide(server.snapshot, [slot], visit=Visit(returning))
        shown.update(ad.contract for ad in ads)

    share = server.snapshot.tables[0].probabilities.max()
    assert shown[contract.name] == pytest.approx(600 * share, abs=8)
    assert 600 * share > 30
