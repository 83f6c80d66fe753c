"""An ad process's port and a desk thread in the test's own process, with short limits."""

import asyncio
import socket
from contextlib import ExitStack
from dataclasses import replace
from http.client import HTTPResponse
from threading import Event, Thread

import pytest
import uvloop

from adlot.web.connection import Service
from adlot.web.limits import Limits
from adlot.web.port import serve_port
from adlot.web.relay import answer_relayed
from adlot.web.routes import Routes, longest_body
from serving.decision.server import AdServer
from tests.sites import Reply


class Client:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=10)
        self._file = self.socket.makefile("rb", buffering=0)

    def send(self, content):
        self.socket.sendall(content if isinstance(content, bytes) else content.encode())
        return self

    def reply(self, method="GET"):
        response = HTTPResponse(self.socket, method=method)

        response.begin()
        return Reply(response.status, response.headers, response.read())

    def start(self, path, method="GET", body=b"", headers=()):
        lines = [f"{method} {path} HTTP/1.1", "Host: localhost", f"Content-Length: {len(body)}"]
        return self.send("\r\n".join([*lines, *headers, "", ""]).encode() + body)

    def ask(self, path, method="GET", body=b"", headers=()):
        return self.start(path, method, body, headers).reply(method)

    def rest(self):
        """All that comes until the server closes the connection."""
        return self._file.read()

    def close(self):
        self._file.close()
        self.socket.close()


class Port:
    def __init__(self, stack, application, server, limits):
        listening = socket.create_server(("127.0.0.1", 0))
        self._stack, self._port = stack, listening.getsockname()[1]
        to_desk, from_ads = map(stack.enter_context, socket.socketpair(type=socket.SOCK_DGRAM))
        self.service = Service(Routes(server, to_desk, limits).answer, longest_body, limits)
        self._loop, self._stop, desk_stop = uvloop.new_event_loop(), asyncio.Event(), Event()
        work = serve_port(listening, self.service, self._stop)
        self._thread = Thread(target=self._loop.run_until_complete, args=(work,))
        self._thread.start()
        Thread(target=answer_relayed, args=(from_ads.dup(), application, desk_stop)).start()
        stack.callback(desk_stop.set)
        stack.callback(self._loop.close)
        stack.callback(self._thread.join)
        stack.callback(self.stop)

    def connect(self):
        client = Client(self._port)
        self._stack.callback(client.close)
        return client

    def ask(self, *arguments, **options):
        return self.connect().ask(*arguments, **options)

    def stop(self):
        self._loop.call_soon_threadsafe(self._stop.set)


def echo(environ, start_response):
    """Answers with the body, and with what it was told in `X-` headers."""
    told = [(f"X-{key}", value) for key, value in environ.items() if isinstance(value, str)]
    start_response("200 OK", told)
    return [environ["wsgi.input"].read()]


@pytest.fixture
def open_port():
    with ExitStack() as stack:

        def make(application=echo, server=None, **limits):
            limits = replace(Limits(tick=0.02), **limits)
            return Port(stack, application, server or AdServer(), limits)

        yield make


@pytest.fixture
def port(open_port):
    return open_port()
