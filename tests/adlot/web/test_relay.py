"""What a client is told when Django is busy or fails."""

import socket
import time
from queue import Queue
from threading import Event

import pytest

from campaigns.abandoning import CLIENT_LEFT

ABORTABLE = ["Adlot-Abortable: 1"]


class Desk:
    """Hangs on /hang until it is let go."""

    def __init__(self):
        self.paths, self.hanging, self.let_go = [], Event(), Event()

    def __call__(self, environ, start_response):
        self.paths.append(path := environ["PATH_INFO"])
        if path == "/hang":
            self.hanging.set()
            self.let_go.wait(10)
        if path == "/crash":
            raise MemoryError
        start_response("200 OK", [("Name", "a\r\nSet-Cookie: b" if path == "/break" else "a")])
        return [b"done"]


@pytest.fixture
def desk():
    desk = Desk()
    yield desk
    desk.let_go.set()


def test_a_request_that_was_told_to_try_again_is_never_carried_out(open_port, desk):
    port = open_port(desk, desk_queue=0.5)
    first = port.connect().start("/hang")
    desk.hanging.wait(10)

    assert port.ask("/ads/v1/tag.js").status == 200
    refused = port.ask("/book", "POST")
    desk.let_go.set()

    assert (refused.status, refused.headers["Retry-After"]) == (503, "5")
    assert first.reply().body == port.ask("/next").body == b"done"
    assert desk.paths == ["/hang", "/next"]


@pytest.mark.parametrize(("path", "status"), [("/hang", 504), ("/crash", 502)])
def test_a_request_whose_end_is_unknown_says_so(open_port, desk, path, status):
    client = open_port(desk, desk_answer=0.5).connect()

    reply = client.ask(path)
    desk.let_go.set()

    assert (reply.status, b"Check whether" in reply.body) == (status, True)
    assert client.ask("/next").body == b"done"


def test_a_header_cannot_carry_another(open_port, desk):
    reply = open_port(desk).ask("/break")

    assert (reply.status, reply.headers["Set-Cookie"]) == (500, None)


@pytest.mark.parametrize(
    ("method", "headers", "abandoned"),
    [("GET", ABORTABLE, True), ("GET", [], False), ("POST", ABORTABLE, False)],
)
def test_a_view_learns_of_a_hang_up_only_on_an_abortable_get(open_port, method, headers, abandoned):
    seen = Queue()

    def watching(environ, start_response):
        has_left, deadline = environ[CLIENT_LEFT], time.monotonic() + (10 if abandoned else 0.3)
        seen.put(has_left())
        while not has_left() and time.monotonic() < deadline:
            time.sleep(0.01)
        seen.put(has_left())
        start_response("200 OK", [])
        return [b"done"]

    client = open_port(watching).connect().start("/slow", method, headers=headers)
    assert not seen.get(timeout=10)
    client.socket.shutdown(socket.SHUT_WR)

    assert seen.get(timeout=20) == abandoned
    assert client.rest().endswith(b"done") != abandoned


def test_a_fault_in_an_ad_route_is_logged_without_its_token_and_ends_nothing(
    port, monkeypatch, caplog
):
    monkeypatch.setattr("serving.http.endpoints.Endpoints.respond", lambda *_: 1 / 0)
    client = port.connect()

    assert client.ask("/ads/v1/click/token").status == 500
    assert client.ask("/admin/").status == 200
    assert caplog.messages == ["Cannot answer a request for /ads/v1/click/to…"]
