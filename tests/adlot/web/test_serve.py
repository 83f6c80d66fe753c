"""A real `serve`: ads keep coming while other things hang, and logins get their headers whole."""

import os
import re
import signal
import time
from urllib.parse import urlencode

import pytest

from benchmarks import soak_faults
from tests import slow_solver
from tests.network import Relay
from tests.sites import wait_for

SEED = """
from django.contrib.auth.models import User
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from desk.api.models import Token
from desk.api.tokens import issue
from tests.serving.rig import everywhere
everywhere(10**6, name="big")
default_storage.save("creatives/a.png", ContentFile(b"image"))
print(issue(Token(user=User.objects.create_superuser("ada", password="secret"), name="Test")))
"""
DELIVERED = "SELECT COUNT(*) FROM serving_event WHERE kind = 'impression'"


def serving(site, database=None):
    site.program = list(map(str, slow_solver.PROGRAM))
    token = site.python(SEED)
    return soak_faults.Rig(site, site.serve("--only", "web"), token, database)


def view_pages(server, pages=20):
    """All that a visitor's browser asks for. Returns the number of ads that it confirmed."""
    ads = [ad for _ in range(pages) for ad in server.get("/ads/v1/decision").json()["ads"]]
    assert {ad["contract"] for ad in ads} == {"big"}
    assert server.get("/ads/v1/tag.js").status == 200
    assert server.get("/media/creatives/a.png").body == b"image"
    for ad in ads:
        assert server.get(ad["impression_url"]).status == 200
        assert server.get(ad["click_url"]).status == 302
    return len(ads)


@pytest.mark.processes
def test_ads_flow_past_slow_clients_a_lock_and_a_solver(site):
    rig, shown = serving(site), 0

    for fault in soak_faults.stalled_uploads, soak_faults.idle_connections:
        with fault(rig):
            shown += view_pages(rig.server)
            assert rig.server.get("/admin/login/").status == 200
    with soak_faults.locked_sqlite(rig):
        shown += view_pages(rig.server)
    wait_for(lambda: site.sql(DELIVERED) == [(shown,)])

    with rig.start("/api/v1/placements/", "Keep-GIL: 600") as quote:
        time.sleep(1)
        shown += view_pages(rig.server)
        wait_for(lambda: site.sql(DELIVERED) == [(shown,)])

        # Each process is replaced by itself, and a request in the meantime waits for it.
        ads, desk = rig.server.descendants(rig.server.children()["web server"])
        os.kill(desk, signal.SIGKILL)
        assert quote.recv(12) == b"HTTP/1.1 502"
        assert rig.server.get("/admin/login/").status == 200
        os.kill(ads, signal.SIGKILL)
        wait_for(lambda: ads not in rig.server.descendants())
        view_pages(rig.server)


@pytest.mark.services
def test_ads_flow_and_health_is_told_while_postgresql_is_frozen(postgres_site):
    site = postgres_site
    with Relay(site.environment["DATABASE_URL"]) as relay:
        site.environment["DATABASE_URL"] = relay.url
        rig = serving(site, relay)

        with soak_faults.frozen_postgresql(rig):
            shown = view_pages(rig.server)
            assert rig.server.get("/healthz").json()["problems"].keys() == {"database"}

        wait_for(lambda: site.sql(DELIVERED) == [(shown,)])
        wait_for(lambda: "database" not in rig.server.get("/healthz").json()["problems"])
        rig.server.stop()


@pytest.mark.processes
def test_signing_in_survives_an_accent_and_throttling_believes_only_the_proxy(new_site):
    server = serving(new_site(ADLOT_TRUSTED_PROXY="127.0.0.1")).server
    token = re.search("csrftoken=(\\w+)", server.get("/admin/login/").headers["Set-Cookie"])[1]

    def sign_in(password, address, claimed="192.0.2.1"):
        form = {"username": "ada", "password": password, "csrfmiddlewaretoken": token}
        headers = {
            "Content-Type": "application/x-www-form-urlencoded",
            "Cookie": f"town=Zürich; csrftoken={token}".encode(),
            "X-Forwarded-For": address,
            "X_Forwarded_For": claimed,
        }
        return server.request("POST", "/admin/login/", urlencode(form), headers).status

    attempts = [sign_in("wrong", "198.51.100.7", f"203.0.113.{n}") for n in range(5)]

    assert attempts == [200, 200, 200, 200, 429]
    assert sign_in("secret", "198.51.100.8") == 302
