"""Chromium fixtures. Mark their tests `browser`.

A test fails if a page logs an error, throws, or asks any machine but this one for something.
"""

import os
import re
import shutil
from contextlib import ExitStack, closing, contextmanager
from threading import Condition
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.db import connections
from django.test import Client

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# Headless Chromium names itself as such, and the ad server rightly takes that for a bot.
USER_AGENT = (
    "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) "
    "Chrome/140.0.0.0 Safari/537.36"
)
PATIENCE_MS = 20_000
# A button that is fading in has too little contrast, for a moment.
_COME_TO_REST = """() => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync("*, ::before, ::after { transition: none !important; "
        + "animation-duration: 0s !important; animation-delay: 0s !important }");
    document.adoptedStyleSheets.push(sheet);
}"""


class Problems:
    """What went wrong in the browser, less what the test said to `expect`."""

    def __init__(self):
        self._seen = []
        self._expected = [r"/favicon\.ico"]

    def expect(self, pattern):
        self._expected.append(pattern)

    def watch(self, context):
        context.on("console", self._note_console)
        context.on("weberror", lambda error: self._seen.append(f"Uncaught: {error.error}"))
        context.route(_is_outside, self._refuse)

    def unexpected(self):
        return [text for text in self._seen if not any(re.search(p, text) for p in self._expected)]

    def _note_console(self, message):
        if message.type == "error":
            self._seen.append(f"{message.text} ({message.location['url']})")

    def _refuse(self, route):
        self._seen.append(f"Outside request: {route.request.url}")
        route.abort()


def _is_outside(url):
    return url.startswith("http") and urlsplit(url).hostname not in ("127.0.0.1", "localhost")


@pytest.fixture(scope="module")
def browser():
    """Ends with the module, because Playwright keeps an event loop running in this thread."""
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        pytest.fail("Install Chromium, or set CHROMIUM to its path.")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)
        connections.close_all()


@pytest.fixture
def browser_problems():
    problems = Problems()
    yield problems
    assert problems.unexpected() == []


class Door:
    """A WSGI application in front of another, which can be shut."""

    def __init__(self, application):
        self.application, self._open, self._inside, self._change = application, True, 0, Condition()

    def __call__(self, environ, start_response):
        with self._visit() as admitted:
            if not admitted:
                start_response("503 Service Unavailable", [])
                return
            with closing(self.application(environ, start_response)) as response:
                yield from response

    def shut(self):
        """Refuse new requests, and wait for those that are under way."""
        with self._change:
            self._open = False
            assert self._change.wait_for(lambda: not self._inside, 120), "A request hangs."

    @contextmanager
    def _visit(self):
        with self._change:
            self._inside += 1
            admitted = self._open
        try:
            yield admitted
        finally:
            with self._change:
                self._inside -= 1
                self._change.notify_all()


@pytest.fixture
def live_server_door(live_server, transactional_db):
    """A request that outlived its test would deadlock with the emptying of the database."""
    server = live_server.thread.httpd
    earlier = server.get_app()
    server.set_app(door := Door(earlier.application if isinstance(earlier, Door) else earlier))
    yield
    door.shut()


@pytest.fixture
def new_page(browser, browser_problems, request):
    """Opens a page in a fresh profile. Takes the options of Playwright's `new_context`."""
    if "live_server" in request.fixturenames:
        request.getfixturevalue("live_server_door")  # First, so that it outlasts the pages.
    with ExitStack() as contexts:

        def open_page(**options):
            defaults = {"viewport": {"width": 1440, "height": 900}, "user_agent": USER_AGENT}
            context = contexts.enter_context(browser.new_context(**defaults | options))
            context.set_default_timeout(PATIENCE_MS)
            browser_problems.watch(context)
            return context.new_page()

        yield open_page


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def page_as(new_page, live_server):
    """Opens a page that is signed in to the live server, where `goto` takes a bare path."""

    def open_page(user, **options):
        client = Client()
        client.force_login(user)
        name = settings.SESSION_COOKIE_NAME
        page = new_page(base_url=live_server.url, **options)
        page.context.add_cookies(
            [{"name": name, "value": client.cookies[name].value, "url": live_server.url}]
        )
        return page

    return open_page


@pytest.fixture
def admin_page(page_as, admin_user):
    return page_as(admin_user)


def accessibility_violations(page, within=None, impacts=("serious", "critical")):
    """What axe finds on the page at rest, one line for each rule that is broken."""
    from axe_playwright_python.sync_playwright import Axe

    page.evaluate(_COME_TO_REST)
    found = Axe().run(page, context=within).response["violations"]
    return [
        f"{rule['id']}: {rule['help']}: {[node['html'][:160] for node in rule['nodes'][:5]]}"
        for rule in found
        if rule["impact"] in impacts
    ]
