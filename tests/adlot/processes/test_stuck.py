"""Real processes with a task that hangs, a Redis that goes silent, or a node that does."""

import runpy
import sys

import pytest
from kombu import Connection

from tests.adlot.processes.test_serve import add_expired_session, none_alive, sessions_cleared
from tests.network import Relay
from tests.serving.test_faults import SEED
from tests.silent_node import silent_node
from tests.sites import REDIS, ROOT, Site, wait_for

#: `adlot`, whose first roll-up never ends and keeps the GIL, as a solver would.
HANGS_ONCE = f"""
import ctypes, os, sys
sys.path.insert(0, {str(ROOT)!r})
import django
from adlot import celery, cli
django.setup()
from serving.events import rollup

def hang(real=rollup.roll_up, mark=os.environ["ADLOT_HOME"] + "/hung"):
    if not os.path.exists(mark):
        os.mkdir(mark)
        ctypes.PyDLL(None).sleep(600)
    real()

rollup.roll_up = hang
celery.TIMETABLE["serving.tasks.roll_up"]["options"]["time_limit"] = 2
cli.main()
"""


def last_roll_up(site):
    return site.sql("SELECT caught_up FROM serving_progress")


@pytest.mark.processes
def test_a_worker_whose_task_hangs_is_replaced(site):
    with Site(site.home, (sys.executable, "-c", HANGS_ONCE)) as hanging:
        server = hanging.serve("--only", "workers")
        first = server.children()

        wait_for(lambda: last_roll_up(site))

    assert (site.home / "hung").exists()
    assert "quick worker has been running serving.tasks.roll_up for more than 2 s" in server.log
    assert none_alive([first["quick worker"]])
    assert server.children()["slow worker"] == first["slow worker"]


@pytest.mark.services
def test_work_goes_on_when_the_connections_to_redis_are_lost_in_silence(new_site):
    with Relay(REDIS) as relay:
        site = new_site(REDIS_URL=relay.url)
        add_expired_session(site)
        server = site.serve("--only", "workers")
        wait_for(lambda: sessions_cleared(site) and last_roll_up(site))
        first = server.children()

        relay.lose_connections()

        for _ in range(2):  # One may have been under way.
            before = last_roll_up(site)
            wait_for(lambda before=before: last_roll_up(site) != before)
        assert server.children() == first
        server.stop()


@pytest.mark.services
def test_a_worker_needs_no_answer_from_redis_to_be_done_with_a_task(monkeypatch):
    with Relay(REDIS) as relay:
        monkeypatch.setenv("REDIS_URL", relay.url)
        options = runpy.run_module("adlot.settings")["CELERY_BROKER_TRANSPORT_OPTIONS"]
        with Connection(relay.url, transport_options=options) as connection:
            queue = connection.SimpleQueue("test")
            queue.channel.basic_qos(prefetch_count=1)
            queue.put("task")
            message = queue.get_nowait()

            with relay.frozen():
                message.ack()

            assert queue.channel.qos.can_consume()
            queue.queue.delete()


@pytest.mark.services
def test_a_node_serves_booked_ads_though_another_went_silent_with_the_lock(new_site):
    site = new_site(postgres=True)
    site.python(SEED)
    site.environment["ADLOT_DATABASE_TIMEOUT"] = "20"
    server = site.serve("--only", "web")

    def leases():
        return site.sql("SELECT holder, renewed FROM serving_lease ORDER BY renewed")

    def booked_ad():
        reply = server.get("/ads/v1/decision?section=big")
        return reply.status == 200 and [ad["contract"] for ad in reply.json()["ads"]] == ["big"]

    wait_for(booked_ad)
    with silent_node(site, "events"):
        before = leases()
        assert all(booked_ad() for _ in range(50))
        server.kill("web server")  # Its successor has no lease to serve from.

        wait_for(lambda: len(leases()) > len(before), seconds=30)
        wait_for(booked_ad, seconds=10)
