"""How much a failing ad and a hidden placement are served."""

from collections import Counter

import pytest

from serving.decision.eligibility import probabilities
from serving.decision.probes import FailingAds, Probes
from serving.decision.slots import Moment, read_slot
from tests.factories import booked, day, placement, text_ad, traffic
from tests.inventory.traffic.reviews import find_failing, review
from tests.serving.rig import everywhere, house_ad, schedule


def chances(node):
    schedule()
    snapshot = node.tick().server.snapshot
    request = read_slot(snapshot, {}).request_at(Moment(day(0), 12, "afternoon"))
    return probabilities(snapshot, request, day(0))


def failing_contract(goal, last=9):
    ad = text_ad()
    contract = booked(goal, 0, last, creatives=[ad])
    find_failing(ad)
    return contract.pk


@pytest.mark.parametrize(
    ("views", "goal", "probes_a_day"), [(2000, 9000, 60), (2000, 400, 10), (10**6, 10**6, 300)]
)
def test_a_failing_contract_gets_a_trickle(node, views, goal, probes_a_day):
    traffic(views)
    failing = failing_contract(goal)
    assert chances(node) == {failing: pytest.approx(probes_a_day / views)}


def test_failing_contracts_share_the_trickle(node):
    traffic(2000)
    failing = [failing_contract(4000) for _ in range(3)]
    assert chances(node) == pytest.approx(dict.fromkeys(failing, 0.01))


@pytest.mark.parametrize(("last", "share"), [(0, 1), (1, 0.97)])
def test_probes_take_nothing_from_a_contract_on_its_last_day(node, last, share):
    working = everywhere(last=last)
    traffic(10_000)
    failing_contract(1000)
    traffic(1)
    assert chances(node)[working.pk] == pytest.approx(share)


def test_probes_go_on_at_the_cost_of_others_beside_a_contract_on_its_last_day():
    probes = Probes({3: FailingAds(frozenset({1}), 0, 0.02)})
    shares = probes.added_to({1: 0.6, 2: 0.4}, [3], {"placement": "default"}, spared={1})
    assert shares == pytest.approx({1: 0.6, 2: 0.38, 3: 0.02})


def test_a_failing_house_ad_does_not_stand_in_for_a_repeat(node):
    traffic(1000)
    broken, working = house_ad(), house_ad()
    placement(slots=2)
    find_failing(broken)
    server = node.tick().server
    shown = Counter(ad.banner.id for _ in range(500) for ad in server.ads({}))
    assert 15 < shown[broken.pk] < 50
    assert shown[working.pk] == 1000 - shown[broken.pk]


def test_a_hidden_placement_gets_few_of_a_contracts_ads(node):
    contract = everywhere()
    review((None, 500, 0))
    assert chances(node) == {contract.pk: pytest.approx(0.05)}
