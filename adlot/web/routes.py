"""Which requests an ad process answers itself, and which it relays to Django."""

import socket
from collections.abc import Awaitable
from functools import partial

from adlot.web.limits import Limits
from adlot.web.relay import plain_reply, relay
from desk.api import bodies
from desk.imports.reader.limits import MAX_BYTES, MEGABYTE
from serving.decision.server import AdServer
from serving.http import images, incoming
from serving.http.endpoints import PREFIX, Endpoints
from serving.http.incoming import Environ
from serving.http.replies import Reply
from serving.http.views import health_reply
from serving.waiting import Lanes

#: The largest file to import, and the rest of its form.
MAX_UPLOAD = MAX_BYTES + MEGABYTE


class Routes:
    def __init__(self, server: AdServer, desk: socket.socket, limits: Limits) -> None:
        self._endpoints, self._desk, self._limits = Endpoints(server), desk, limits
        self._lanes = Lanes(limits.lookup)

    def answer(self, environ: Environ) -> Reply | Awaitable[Reply]:
        path = environ["PATH_INFO"]
        if path.startswith(PREFIX):
            return self._lanes.run(partial(self._for_ads, environ))
        if environ["REQUEST_METHOD"] in ("GET", "HEAD"):
            if path.startswith(images.PREFIX):
                return self._lanes.run(partial(images.image, path.removeprefix(images.PREFIX)))
            if path == "/healthz":
                return self._lanes.run(health_reply)
        if int(environ["CONTENT_LENGTH"]) > MAX_UPLOAD and not path.startswith("/api/"):
            return plain_reply(413, f"An upload can have at most {MAX_BYTES // MEGABYTE} MB.")
        return relay(self._desk, environ, self._limits)

    def _for_ads(self, environ: Environ) -> Reply:
        environ["wsgi.input"].seek(0)
        return self._endpoints.respond(environ)


def longest_body(path: str) -> int:
    """The length past which a request is refused unread, by whoever answers this path."""
    if path.startswith(PREFIX):
        return incoming.MAX_BODY
    return bodies.MAX_BODY if path.startswith("/api/") else MAX_UPLOAD
