"""Ads in Chromium, with Adlot, the publisher and the advertiser each at an origin of its own.

Every ad is a house ad on its own placement, so that one page can try many.
"""

from collections import Counter
from contextlib import contextmanager
from socketserver import ThreadingMixIn
from threading import Event as Signal
from threading import Thread
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server

import pytest

from campaigns.ads import prepare_ad
from campaigns.models import HouseAd
from serving.decision.server import AdServer
from serving.http.wsgi import with_ads
from serving.models import Event
from tests.desk.admin.posts import png
from tests.factories import placement
from tests.serving.publisher import settled, until


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads, request_queue_size = True, 64


class _Quiet(WSGIRequestHandler):
    def log_message(self, *_):
        pass


@contextmanager
def _serving(application):
    with make_server("127.0.0.1", 0, application, _Server, _Quiet) as server:
        Thread(target=server.serve_forever, args=(0.02,)).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


class Site:
    """Answers with its `files`, notes each request, and keeps `/slow…` waiting until the end."""

    def __init__(self):
        self.files, self.headers, self.requests, self.done = {}, [], [], Signal()

    def __call__(self, environ, start_response):
        path, query = environ["PATH_INFO"], environ["QUERY_STRING"]
        self.requests.append((f"{path}?{query}".rstrip("?"), environ.get("HTTP_REFERER")))
        if path.startswith("/slow"):
            self.done.wait(60)
        kind = {"js": "text/javascript", "png": "image/png"}.get(path.rpartition(".")[2])
        status = "404 Not Found" if "missing" in path else "200 OK"
        start_response(status, [("Content-Type", kind or "text/html"), *self.headers])
        return [png() if kind == "image/png" else self.files.get(path, "Welcome").encode()]

    def asked_for(self, start):
        return [address for address, _ in self.requests if address.startswith(start)]


class Stage:
    def __init__(self, page, server, publisher, advertiser):
        self.page, self.server, self.publisher, self.advertiser = (
            page,
            server,
            publisher,
            advertiser,
        )
        self.url, self.ads = "", {}

    def add(self, name, **fields):
        usual = {"kind": "html", "width": 300, "height": 100}
        usual["click_url"] = f"{self.advertiser.url}/landing/{name}"
        ad = self.ads[name] = HouseAd(name=name, **usual | fields)
        prepare_ad(ad)
        ad.save()
        ad.placements.add(placement(name))

    def open(self, head="", tag=None, wait=True):
        self.server.refresh(force=True)
        tag = tag or f'<script async src="{self.url}/ads/v1/tag.js"></script>'
        slots = "".join(f'<div id="{name}" data-adlot="{name}"></div>' for name in self.ads)
        self.publisher.files["/story"] = f"<!doctype html><title>News</title>{head}{slots}{tag}"
        self.page.goto(f"{self.publisher.url}/story", wait_until="domcontentloaded")
        if wait:
            settled(self.page)

    def frame(self, name):
        return self.page.frame_locator(f"#{name} iframe")

    def click(self, name, selector="#go"):
        """Click in an ad's frame. Returns the address at which the new window ends up."""
        with self.page.context.expect_page() as opened:
            self.frame(name).locator(selector).click()
        opened.value.wait_for_url(f"{self.advertiser.url}/**")
        address = opened.value.url.removeprefix(self.advertiser.url)
        opened.value.close()
        return address

    def counted(self, kind, at_least=0):
        """How many events of a kind each ad has."""
        until(
            self.page,
            lambda: self.server.sync() or Event.objects.filter(kind=kind).count() >= at_least,
        )
        names = {ad.pk: name for name, ad in self.ads.items()}
        return Counter(names[event.ad_id] for event in Event.objects.filter(kind=kind))

    def states(self):
        return {name: self.page.get_attribute(f"#{name}", "data-adlot-state") for name in self.ads}


@pytest.fixture
def stage(db, page):
    made = Stage(page, AdServer(), Site(), Site())
    with (
        _serving(with_ads(made.server, Site())) as made.url,
        _serving(made.publisher) as made.publisher.url,
        _serving(made.advertiser) as made.advertiser.url,
    ):
        yield made
        made.advertiser.done.set()
        page.context.close()


@pytest.fixture(params=["sandbox", "second origin"])
def second_origin(request, stage, settings):
    """Runs a test without `ADLOT_CREATIVE_URL` and with it."""
    if request.param == "second origin":
        settings.ADLOT_CREATIVE_URL = stage.url.replace("127.0.0.1", "localhost")
    return settings.ADLOT_CREATIVE_URL
