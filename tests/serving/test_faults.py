"""Real processes that are killed, locked out and cut off while visitors keep coming."""

import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPException
from itertools import cycle
from threading import Event
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.sites import POSTGRES, wait_for

SEED = """
from tests.factories import booked, traffic
from tests.serving.rig import schedule
traffic({"section=big": 10**7, "section=small": 1000})
booked(10**7, 0, 5, "section=big", name="big")
booked(150, 0, 5, "section=small", name="small")
traffic({"section=big": 1, "section=small": 1})
schedule()
"""


def persist(server, url):
    """Ask until there is an answer, so that the client knows exactly what it has sent."""

    def attempt():
        with suppress(OSError, HTTPException):
            return server.get(url)

    reply = wait_for(attempt)
    assert reply.status in (200, 302), reply.body
    return reply


class Visitors:
    """Each takes its ad from one server, and confirms and clicks it on the next."""

    def __init__(self, *servers):
        self.servers = servers
        self.ads = []

    def visit(self, servers, section):
        for ad in persist(next(servers), f"/ads/v1/decision?section={section}").json()["ads"]:
            persist(next(servers), ad["impression_url"])
            persist(next(servers), ad["click_url"])
            self.ads.append(ad["contract"])

    @contextmanager
    def coming(self, section):
        def keep_visiting():
            servers = cycle(self.servers)
            while not done.wait(0.002):
                self.visit(servers, section)

        done = Event()
        with ThreadPoolExecutor() as pool:
            visitors = [pool.submit(keep_visiting) for _ in range(3)]
            try:
                yield
            finally:
                done.set()
                for visitor in visitors:
                    visitor.result()

    def peek(self, section):
        url = f"/ads/v1/decision?section={section}&_preview=1"
        return self.servers[0].get(url).json()["ads"]

    def get_more(self, ads=60):
        wanted = len(self.ads) + ads
        wait_for(lambda: len(self.ads) >= wanted)

    def exhaust_the_small_goal(self):
        with self.coming("small"):
            wait_for(lambda: self.ads.count("small") >= 150)
            time.sleep(1.5)
        assert self.ads.count("small") <= 155

    def are_counted_exactly(self, site):
        query = """SELECT name, SUM(d.impressions), SUM(clicks) FROM campaigns_dailytotal d
            JOIN campaigns_contract c ON c.id = contract_id GROUP BY name ORDER BY name"""
        sent = [(name, self.ads.count(name), self.ads.count(name)) for name in ("big", "small")]
        with suppress(TimeoutError):
            wait_for(lambda: site.sql(query) == sent)
        assert site.sql(query) == sent
        assert site.sql("SELECT COUNT(*) FROM serving_event WHERE NOT rolled_up") == [(0,)]


def set_status(site, status):
    """What `change_status` writes, without the seconds that starting Django takes."""
    site.sql("UPDATE campaigns_contract SET status = %s", [status])
    site.sql("UPDATE campaigns_revision SET token = %s WHERE name = 'inventory'", [status])


@pytest.mark.processes
def test_one_machine_loses_nothing_and_counts_nothing_twice(site):
    site.python(SEED)
    web = site.serve("--only", "web", "--workers", "2")
    visitors = Visitors(web)
    visitors.exhaust_the_small_goal()
    assert web.get("/healthz").json()["problems"].keys() == {"roll_up"}

    with visitors.coming("big"):
        # As a long booking check does. The spool fills, and then its writers are killed.
        with closing(sqlite3.connect(site.home / "adlot.sqlite3", 60)) as check:
            check.execute("BEGIN IMMEDIATE")
            visitors.get_more(300)
            assert any((site.home / "spool").iterdir())
            web.kill("web server")
        visitors.get_more()

    # The workers have been stopped so far, and the pause needs none.
    set_status(site, "paused")
    wait_for(lambda: not any(visitors.peek("big") for _ in range(20)), seconds=5)
    set_status(site, "booked")

    workers = site.serve("--only", "workers")
    with visitors.coming("big"):
        wait_for(lambda: site.sql("SELECT 1 FROM campaigns_dailytotal"))
        workers.kill("quick worker")
        visitors.get_more()
    visitors.are_counted_exactly(site)

    requests = "SELECT SUM(pageviews) FROM inventory_traffic WHERE source = 'measured'"
    time.sleep(1.5)
    wait_for(lambda: not site.sql("SELECT 1 FROM serving_batch WHERE tally IS NOT NULL"))
    [(before,)] = site.sql(requests)
    web.get("/ads/v1/decision")
    web.stop()
    wait_for(lambda: site.sql(requests) == [(before + 1,)])


@contextmanager
def database_down(site):
    """Shuts every process out of the site's own database."""
    name = urlsplit(site.environment["DATABASE_URL"]).path[1:]
    with psycopg.connect(urlsplit(POSTGRES)._replace(path="/postgres").geturl()) as admin:
        admin.autocommit = True
        admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        sessions = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s"
        admin.execute(sessions, [name])
        try:
            yield
        finally:
            admin.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")


@pytest.mark.services
def test_two_nodes_share_goals_and_outlive_their_database(postgres_site, new_site):
    site = postgres_site
    site.python(SEED)
    shared = {name: site.environment[name] for name in ("DATABASE_URL", "REDIS_URL")}
    secret = (site.home / "secret").read_text().strip()
    other = new_site(set_up=False, ADLOT_SECRET_KEY=secret, **shared)
    nodes = site.serve(), other.serve()
    visitors = Visitors(*nodes)
    visitors.exhaust_the_small_goal()

    with visitors.coming("big"):
        visitors.get_more()
        with database_down(site):
            wait_for(lambda: all("Cannot store events" in node.log for node in nodes))
            visitors.get_more(200)
            assert nodes[0].get("/healthz").json()["problems"].keys() == {"database"}
        nodes[1].kill("web server")
        visitors.get_more()
    visitors.are_counted_exactly(site)
    wait_for(lambda: all(node.get("/healthz").status == 200 for node in nodes))
    nodes[1].stop()
