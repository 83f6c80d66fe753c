"""Slow clients lose their own connections, and nobody else waits for them."""

import socket
import time
from contextlib import suppress
from threading import Event

import pytest

from tests.sites import wait_for

TAG = "/ads/v1/tag.js"
UPLOAD = "POST /admin/ HTTP/1.1\r\nContent-Length: 1000000\r\n\r\n"


def large(environ, start_response):
    start_response("200 OK", [])
    return [bytes(16 * 2**20)]


def test_stalled_uploads_hold_up_neither_ads_nor_the_one_desk_thread(port):
    for _ in range(50):
        port.connect().send(UPLOAD + "a")
        port.connect().send("POST /ads/v1/decision HTTP/1.1\r\nContent-Length: 99\r\n\r\n{")

    assert port.ask(TAG).status == port.ask("/admin/").status == 200


@pytest.mark.parametrize(("begun", "limit"), [("GET / HTTP/1.1\r\nA: ", "head"), (UPLOAD, "stall")])
@pytest.mark.parametrize("trickles", [False, True])
def test_a_request_that_comes_too_slowly_is_ended(open_port, begun, limit, trickles):
    client = open_port(**{limit: 0.1}).connect().send(begun)
    client.socket.settimeout(0.02)

    for _ in range(500):
        with suppress(TimeoutError):
            assert client.send("a" * trickles).socket.recv(12) == b"HTTP/1.1 408"
            return
    pytest.fail("It was never ended.")


def test_a_slow_upload_that_keeps_going_takes_as_long_as_it_needs(open_port):
    client = open_port(stall=0.4).connect().send(UPLOAD)

    for _ in range(100):
        client.send(bytes(10_000))
        time.sleep(0.01)

    assert len(client.reply().body) == 1_000_000


def test_an_idle_connection_is_closed_and_one_in_use_is_not(open_port):
    port = open_port(idle=0.4)
    silent, used_once, busy = port.connect(), port.connect(), port.connect()
    used_once.ask(TAG)

    for _ in range(40):
        assert busy.ask(TAG).status == 200
        time.sleep(0.02)

    assert silent.rest() == used_once.rest() == b""


def test_the_longest_idle_connection_makes_way_for_a_new_one(open_port):
    port = open_port(connections=3)
    first, second, third = clients = [port.connect() for _ in range(3)]
    for client in [*clients, first]:
        client.ask(TAG)

    assert port.ask(TAG).status == 200
    assert second.rest() == b""
    assert first.ask(TAG).status == third.ask(TAG).status == 200


def test_a_client_that_does_not_read_holds_no_desk_thread_and_is_dropped(open_port):
    port = open_port(large, stall=0.3)

    port.connect().start("/").socket.recv(1)

    assert len(port.ask("/", headers=["Connection: close"]).body) == 16 * 2**20
    wait_for(lambda: not port.service.connections, 10)


def test_answers_do_not_pile_up_for_a_client_that_only_asks(port):
    client = port.connect().send(f"GET {TAG} HTTP/1.1\r\n\r\n" * 2000)
    wait_for(lambda: any(each.held_bytes() for each in list(port.service.connections)), 10)

    assert max(each.held_bytes() for each in list(port.service.connections)) < 200_000
    client.socket.shutdown(socket.SHUT_WR)
    assert client.rest().count(b"HTTP/1.1 200") == 2000


def test_only_so_much_is_held_for_slow_clients(open_port):
    port = open_port(held_bytes=250_000)

    for _ in range(8):
        port.connect().send(UPLOAD + "a" * 100_000)
    assert port.ask(TAG, headers=["Connection: close"]).status == 200

    wait_for(lambda: len(port.service.connections) == 3, 10)
    assert len(port.ask("/", "POST", bytes(2_000_000)).body) == 2_000_000


def test_a_stop_lets_a_request_that_has_begun_finish(open_port):
    begun, go_on = Event(), Event()

    def slow(environ, start_response):
        begun.set()
        go_on.wait(10)
        start_response("200 OK", [])
        return [b"done"]

    port = open_port(slow)
    idle, waiting = port.connect(), port.connect().start("/")
    begun.wait(10)

    port.stop()

    assert idle.rest() == b""
    go_on.set()
    assert waiting.rest().endswith(b"Connection: close\r\n\r\ndone")
