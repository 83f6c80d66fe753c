"""Things that hang beside a running site. Each lasts for as long as its `with` block."""

import resource
import socket
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from threading import Event, Thread

from tests.network import Relay
from tests.sites import Server, Site


@dataclass
class Rig:
    site: Site
    #: Started through `tests.slow_solver`.
    server: Server
    token: str
    #: The site's ways to PostgreSQL and Redis, if it has them.
    database: Relay | None = None
    broker: Relay | None = None

    def connect(self, sent: str) -> socket.socket:
        connection = socket.create_connection(("127.0.0.1", self.server.port), timeout=60)
        connection.sendall(sent.encode())
        return connection

    def start(self, path: str, *headers: str) -> socket.socket:
        """Ask for `path` with the seller's token, and leave the answer unread."""
        lines = [f"GET {path} HTTP/1.1", "Host: localhost", f"Authorization: Bearer {self.token}"]
        return self.connect("\r\n".join([*lines, *headers, "", ""]))


@contextmanager
def stalled_uploads(rig: Rig) -> Iterator[None]:
    """Sixty requests that stop after their headers, to the admin, the API and the ads."""
    headers = (
        "Host: localhost\r\nContent-Type: application/x-www-form-urlencoded\r\n"
        f"Cookie: csrftoken={'a' * 32}\r\nContent-Length: 9000\r\n\r\n"
    )
    with ExitStack() as stack:
        for path in ("/admin/login/", "/api/v1/contracts/", "/ads/v1/decision") * 20:
            stack.enter_context(rig.connect(f"POST {path} HTTP/1.1\r\n{headers}"))
        yield


@contextmanager
def idle_connections(rig: Rig) -> Iterator[None]:
    """2,500 connections that ask once and then stay open."""
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    with ExitStack() as stack:
        for _ in range(2500):
            stack.enter_context(rig.start("/ads/v1/handoff.js")).recv(1)
        yield


@contextmanager
def frozen_postgresql(rig: Rig) -> Iterator[None]:
    """The database says nothing, while a monitor and API clients keep asking."""
    with rig.database.frozen(), _asking(rig, "/healthz"), _asking(rig, "/api/v1/placements/"):
        yield


@contextmanager
def locked_sqlite(rig: Rig) -> Iterator[None]:
    """Another writer keeps the file, while API calls wait to note their token's use."""
    with closing(sqlite3.connect(rig.site.home / "adlot.sqlite3", 60)) as writer:
        writer.execute("UPDATE api_token SET last_used = NULL")
        writer.commit()
        writer.execute("BEGIN IMMEDIATE")
        with _asking(rig, "/api/v1/placements/"):
            yield


@contextmanager
def long_quotes(rig: Rig) -> Iterator[None]:
    """Quotes that keep the GIL for 5 seconds, enough of them to reach every process."""
    today = datetime.now(UTC).date()
    quote = f"/api/v1/availability/?start={today}&end={today + timedelta(90)}"
    with _asking(rig, quote, "Keep-GIL: 5", every=2.5, at_once=1):
        yield


@contextmanager
def _asking(
    rig: Rig, path: str, *headers: str, every: float = 1, at_once: int = 20
) -> Iterator[None]:
    """Ask `at_once` times, and then at intervals without waiting for the answers."""
    done = Event()
    with ExitStack() as stack:

        def keep_asking() -> None:
            while not done.wait(every):
                stack.enter_context(rig.start(path, *headers))

        for _ in range(at_once):
            stack.enter_context(rig.start(path, *headers))
        (asker := Thread(target=keep_asking)).start()
        try:
            yield
        finally:
            done.set()
            asker.join()
