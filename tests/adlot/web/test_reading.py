"""Requests as clients really send them."""

import socket
from random import Random

import pytest

from adlot.web import reader

CHUNKED = "POST /a HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n"


def test_django_is_told_the_request_as_wsgi_has_it(port):
    headers = ["Accept: a", "Accept: b ", "Content-Type: text/plain"]

    reply = port.ask("/caf%C3%A9/?q=%20é{|}", "PUT", b"body", headers)

    told = {key[2:]: value.encode("latin-1").decode() for key, value in reply.headers.items()}
    assert reply.body == b"body"
    assert told.items() >= {
        ("REQUEST_METHOD", "PUT"),
        ("PATH_INFO", "/café/"),
        ("QUERY_STRING", "q=%20%C3%A9{|}"),
        ("CONTENT_LENGTH", "4"),
        ("CONTENT_TYPE", "text/plain"),
        ("HTTP_ACCEPT", "a,b"),
        ("REMOTE_ADDR", "127.0.0.1"),
    }


def test_cookies_with_accents_arrive_with_the_others(port):
    reply = port.ask("/", headers=["Cookie: town=Zürich; a=1", "Cookie: b=2"])

    assert reply.headers["X-HTTP_COOKIE"].encode("latin-1").decode() == "town=Zürich; a=1; b=2"


@pytest.mark.parametrize("order", [1, -1])
def test_a_header_with_underscores_cannot_pass_for_the_proxys(port, order):
    headers = ["X-Forwarded-For: 198.51.100.7", "X_Forwarded_For: 203.0.113.9"][::order]

    reply = port.ask("/", headers=[*headers, "X_Forwarded-Proto: https"])

    assert reply.headers["X-HTTP_X_FORWARDED_FOR"] == "198.51.100.7"
    assert "X-HTTP_X_FORWARDED_PROTO" not in reply.headers


def test_a_body_in_chunks_gets_its_length_and_adds_no_headers(port):
    client = port.connect().send(f"{CHUNKED}\r\n2\r\nab\r\n1\r\nc\r\n0\r\nX-Late: 1\r\n\r\n")

    reply = client.reply()

    assert (reply.body, reply.headers["X-CONTENT_LENGTH"]) == (b"abc", "3")
    assert not {"X-HTTP_X_LATE", "X-HTTP_TRANSFER_ENCODING"} & set(reply.headers)


@pytest.mark.parametrize("size", [0, reader.IN_MEMORY, reader.IN_MEMORY + 1, 3_000_001])
def test_a_body_of_any_size_goes_there_and_back(port, size):
    body, client = Random(size).randbytes(size), port.connect()

    assert client.ask("/", "POST", body).body == body
    assert client.ask("/", "POST", b"next").body == b"next"


@pytest.mark.parametrize("seed", range(5))
def test_requests_are_the_same_however_they_are_cut(seed):
    sent = (
        f"{CHUNKED}Empty:\r\nUpgrade: h2c\r\nConnection: Upgrade\r\n\r\n3\r\none\r\n0\r\n\r\n"
        "POST http://localhost/b?c HTTP/1.1\r\nContent-Length: 3\r\n\r\ntwo"
        "GET /d HTTP/1.0\r\n\r\n"
    ).encode()
    read, rng = reader.Reader({}, 1000, lambda _: 10), Random(seed)

    while sent:
        size = rng.randint(1, 1 + 20 * seed)
        read.feed(sent[:size])
        sent = sent[size:]

    assert [(e["PATH_INFO"], e["wsgi.input"].read(), again) for e, again in read.requests] == [
        ("/a", b"one", True),
        ("/b", b"two", True),
        ("/d", b"", False),
    ]


def test_requests_sent_ahead_are_answered_in_order(port):
    client = port.connect()
    client.start("/", "POST", b"slow").start("/ads/v1/tag.js").start("/", "POST", b"last")
    client.socket.shutdown(socket.SHUT_WR)

    everything = client.rest()

    assert 0 < everything.index(b"slow") < everything.index(b"javascript") < len(everything) - 4
    assert everything.endswith(b"\r\n\r\nlast")


def test_a_client_that_waits_to_be_asked_for_its_body_is_asked(port):
    client = port.connect()
    client.send("POST / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n")

    assert client.socket.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
    assert client.send("ok").reply().body == b"ok"


def test_head_gets_the_length_and_no_body(port):
    client = port.connect()

    head, whole = client.ask("/ads/v1/tag.js", "HEAD"), client.ask("/ads/v1/tag.js")

    assert int(head.headers["Content-Length"]) == len(whole.body) > 1000
    assert whole.headers["Date"].endswith(" GMT")


@pytest.mark.parametrize("rest", ["HTTP/1.0\r\n", "HTTP/1.1\r\nConnection: close\r\n"])
def test_a_client_that_wants_one_answer_gets_its_connection_closed(port, rest):
    assert b"Connection: close" in port.connect().send(f"GET / {rest}\r\n").rest()


@pytest.mark.parametrize(
    ("sent", "status", "cause"),
    [
        ("\x16\x03\x01 as for HTTPS", 400, "not an HTTP/1 request"),
        (f"{CHUNKED}Content-Length: 3\r\n\r\n", 400, "not an HTTP/1 request"),
        ("CONNECT localhost:1 HTTP/1.1\r\n\r\n", 400, "not a proxy"),
        (f"GET / HTTP/1.1\r\nCookie: {'a' * 70_000}\r\n\r\n", 431, "65,536 bytes"),
        (f"GET /{'a' * 300_000}", 431, "65,536 bytes"),
        ("POST /admin/ HTTP/1.1\r\nContent-Length: 300000000\r\n\r\n", 413, "256 MB"),
        ("POST /ads/v1/beacons HTTP/1.1\r\nContent-Length: 32769\r\n\r\n", 413, "32,768 bytes"),
        (f"{CHUNKED}\r\nfffff\r\n{'a' * 999_999}".replace("/a", "/ads/v1/beacons"), 413, "32,768"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_request_is_told_why_at_once(port, sent, status, cause):
    client = port.connect().send(sent)

    reply = client.reply()

    assert (reply.status, cause in reply.body.decode()) == (status, True)
    assert client.rest() == b""


def test_the_api_gets_the_stated_length_of_a_body_that_it_refuses_unread(port):
    reply = port.connect().send("POST /api/ HTTP/1.1\r\nContent-Length: 9000000\r\n\r\n").reply()

    assert (reply.headers["X-CONTENT_LENGTH"], reply.body) == ("9000000", b"")


def test_an_upload_for_which_the_disk_has_no_room_is_refused(port, monkeypatch):
    def full():
        raise OSError("No space left on device")

    monkeypatch.setattr(reader, "TemporaryFile", full)

    assert port.ask("/", "POST", bytes(100_000)).status == 503
