"""Draws that a process has no lease for, and a contract's last impressions."""

from collections import Counter
from random import Random
from types import SimpleNamespace

import pytest

from campaigns.models import Contract
from serving.decision.arrears import Arrears
from serving.decision.leased_selector import Candidates, LeasedSelector
from tests.factories import booked, deliver, traffic
from tests.serving.rig import Node, schedule

pytestmark = pytest.mark.usefixtures("db", "time")

ANY_LEASE = SimpleNamespace(has=lambda _: True, owed=frozenset(), closing=[])


def names(node, requests):
    """`None` for an empty slot."""
    return [next((ad.contract for ad in node.server.ads({})), None) for _ in range(requests)]


def test_the_slot_of_a_finished_contract_goes_to_another():
    traffic(4000)
    finished, running = booked(1000, 0, 0), booked(1000, 0, 0)
    schedule()
    deliver(finished, 1000)
    node = Node().tick()
    assert names(node, 100) == [running.name] * 100
    assert not node.server.allowance.running_low.is_set()


def test_a_draw_with_no_lease_is_served_as_soon_as_the_lease_comes(time):
    traffic(2000)
    contract = booked(1000, 0, 5)
    schedule()
    Contract.objects.update(impressions=1)
    Node().tick()
    busy = Node().tick()
    assert names(busy, 200) == [None] * 200
    assert busy.server.allowance.running_low.is_set()

    time.passes(minutes=5)
    assert names(busy.tick(), 1) == [contract.name]
    assert not busy.server.allowance.owed


@pytest.mark.parametrize(("last", "shown"), [(0, 2), (1, 0)])
def test_the_last_impressions_take_unsold_slots_on_the_last_day_only(last, shown):
    traffic(100_000)
    contract = booked(4, 0, last)
    schedule()
    assert names(Node().tick(), 2).count(contract.name) == shown


def test_probes_get_their_share_while_others_are_always_in_arrears():
    working, shares = frozenset({1, 2}), {1: 0.67, 2: 0.3, 3: 0.03}
    candidates = Candidates(shares, working, frozenset(), crowded=[1, 2], probes={3: 0.03})
    arrears, shown = Arrears(), Counter()
    selector = LeasedSelector(candidates, Random(1), (), ANY_LEASE, arrears)
    for _ in range(1000):
        arrears.add({1: 0.7}, [None])  # It loses its draws on another slot of the page.
        shown.update(selector.select(1))

    assert shown[3] == pytest.approx(30, abs=2)


@pytest.mark.parametrize(("ending", "first"), [({1}, 1), (set(), 2), ({1, 2}, 2)])
def test_one_that_needs_every_visitor_gives_way_only_to_a_last_day(ending, first):
    shares, arrears = {1: 0.5, 2: 0.5}, Arrears()
    candidates = Candidates(shares, frozenset(shares), frozenset(ending), eager=[2], crowded=[1, 2])
    arrears.add({1: 1}, [None] * 5)

    assert LeasedSelector(candidates, Random(1), (), ANY_LEASE, arrears).select(1) == [first]
