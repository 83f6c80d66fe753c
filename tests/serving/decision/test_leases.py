from random import Random

import pytest
from django.db import OperationalError

from campaigns.models import Contract
from serving.decision import leases
from serving.events.rollup import roll_up
from serving.events.spool import Spool
from serving.models import Lease
from tests.factories import deliver
from tests.serving.rig import Node, everywhere, totals

pytestmark = pytest.mark.django_db


def drain(node, confirm=lambda: True):
    """Take every ad that the process will hand out before its next renewal."""
    taken = 0
    while ads := node.server.ads({}):
        taken += 1
        if confirm():
            node.server.count("impression", ads[0].ticket)
    return taken


def tick(nodes, time, seconds=1):
    time.passes(seconds=seconds)
    for node in nodes:
        node.server.sync()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("goal", "processes", "lost"), [(1, 3, 0), (20, 1, 0.3), (20, 4, 0), (1200, 2, 0.15)]
)
def test_a_goal_is_reached_and_kept_without_the_roll_up(time, tmp_path, goal, processes, lost):
    contract, rng = everywhere(), Random(goal)
    Contract.objects.update(impressions=goal)
    nodes = [Node(Spool(tmp_path / str(n)), n).tick() for n in range(processes)]
    quiet = 0
    while quiet < 3:
        taken = sum(drain(node, lambda: rng.random() >= lost) for node in nodes)
        quiet = 0 if taken else quiet + 1
        tick(rng.sample(nodes, processes), time, 1 if taken else 20)
    roll_up()
    assert goal <= totals(contract)[0] <= goal + max(5, goal // 100) // 2


def test_ads_that_await_their_beacons_are_not_handed_out_twice(node, time):
    everywhere(100)
    node.tick()
    taken = 0
    for _ in range(15):
        taken += drain(node, confirm=lambda: False)
        tick([node], time, 2)
    assert taken == 100
    tick([node], time, 10)
    assert drain(node) > 0


def test_one_busy_process_finishes_among_idle_ones(time):
    contract = everywhere()
    Contract.objects.update(impressions=4)
    nodes = [Node(seed=n).tick() for n in range(6)]
    for _ in range(4):
        drain(nodes[-1])
        tick(nodes, time)
    roll_up()
    assert totals(contract) == (4, 0)


def test_impressions_from_elsewhere_count_toward_the_goal(node):
    contract = everywhere(100, delivered_elsewhere=30)
    deliver(contract, 70)
    assert drain(node.tick()) == 0


def test_a_dead_processs_lease_comes_back(time):
    contract = everywhere(1000)
    Node().tick()
    survivor = Node().tick()
    for _ in range(5):
        drain(survivor)
        tick([survivor], time)
    roll_up()
    assert totals(contract)[0] <= 505
    for _ in range(12):
        drain(survivor)
        tick([survivor], time, 10)
    roll_up()
    assert totals(contract) == (1000, 0)
    assert Lease.objects.count() == 1


def test_a_process_that_stops_gives_its_lease_back_at_once(time):
    everywhere(1000)
    leaving = Node().tick()
    leaving.server.sync(release=True)
    assert drain(leaving) == 0
    assert drain(Node().tick()) == 500
    assert Lease.objects.count() == 1


def test_the_first_back_from_an_outage_waits_for_the_others_events(time, tmp_path):
    contract = everywhere(1000)
    first, second = (Node(Spool(tmp_path / name)).tick() for name in "ab")
    assert drain(first) + drain(second) == 750
    time.passes(minutes=10)
    for nodes in [[first]] * 4 + [[second, first]] * 6:
        tick(nodes, time)
        drain(first)
    tick([first], time)
    roll_up()
    assert 1000 <= totals(contract)[0] <= 1005


def test_a_renewal_that_fails_adds_nothing_and_forgets_nothing(node, time, monkeypatch):
    def down(_lease):
        raise OperationalError

    everywhere(100)
    taken = drain(node.tick(), confirm=lambda: False)
    with monkeypatch.context() as patch:
        patch.setattr(leases.Lease, "save", down)
        with pytest.raises(OperationalError):
            node.server.sync()
    assert drain(node) == 0
    tick([node], time)
    assert taken + drain(node) == 100


def test_a_lease_that_runs_low_asks_for_an_early_renewal(node):
    everywhere(100)
    assert not node.tick().server.allowance.running_low.is_set()
    drain(node)
    assert node.server.allowance.running_low.is_set()
