"""A publisher's site at a second origin, whose pages load the tag in Chromium."""

from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from serving.events.rollup import roll_up
from serving.models import Event, Kind
from tests.sites import wait_for

SLOT = '<div id="a" data-adlot="default"></div>'
#: Long enough for the tag to look at the page three times.
A_WHILE = 700


class Publisher(BaseHTTPRequestHandler):
    """Serves `server.html` with `server.headers`, and `server.scripts` by their paths."""

    def do_GET(self):
        script = self.server.scripts.get(self.path)
        self.send_response(404 if self.path == "/missing.png" else 200)
        self.send_header("Content-Type", "text/html" if script is None else "text/javascript")
        for name, value in self.server.headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write((self.server.html if self.path == "/" else script or "Elsewhere").encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def publisher():
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.headers, server.scripts = {}, {}
        Thread(target=server.serve_forever, args=(0.05,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def visit(page, publisher, live_server):
    """Opens a page and waits for its slots. Returns the list of its decision requests.

    `script` holds the tag's attributes. `head` comes before the tag, and `tag` replaces it.
    """

    def open_page(body, script="", fragment="", *, head="", tag=None, wait=True):
        if tag is None:
            tag = 2 * f'<script async src="{live_server.url}/ads/v1/tag.js" {script}></script>'
        publisher.html = f"<!doctype html><title>News</title>{head}{tag}<h1>News</h1>{body}"
        decisions = requests_to(page, "decision")
        page.goto(f"{publisher.url}/{fragment}", wait_until="load" if wait else "commit")
        if wait:
            settled(page)
        return decisions

    yield open_page
    # A beacon that the page sends as it closes could arrive in the next test.
    from playwright.sync_api import Error

    with suppress(Error):  # The page may be closed, or leaving.
        page.evaluate("() => { window.fetch = () => new Promise(() => {}) }")


def requests_to(page, route):
    """A list that grows with the page's requests to one of the ad routes."""
    requests = []
    page.on("request", lambda r: r.url.endswith(f"/ads/v1/{route}") and requests.append(r))
    return requests


def settled(page):
    """Wait until every slot that is not lazy is filled or empty."""
    waiting = page.locator("[data-adlot]:not([data-adlot-state], [data-adlot-lazy])")
    until(page, lambda: not waiting.count())


def until(page, condition):
    """Playwright passes requests on only while it is being called."""
    wait_for(lambda: page.wait_for_timeout(10) or condition(), 20)


def stored(page, events):
    """Wait for this many impressions and clicks, and count them."""
    until(page, lambda: Event.objects.exclude(kind=Kind.VIEWABLE).count() >= events)
    roll_up()


def impressions():
    return Event.objects.filter(kind=Kind.IMPRESSION)


def add(page, html):
    page.evaluate("html => document.body.insertAdjacentHTML('beforeend', html)", html)


def time_passes(page, seconds):
    """Move the page's clock, and not its timers."""
    page.evaluate("ms => { const { now } = Date; Date.now = () => now() + ms }", seconds * 1000)
