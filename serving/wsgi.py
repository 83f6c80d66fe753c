"""Mounts the ad endpoints ahead of another WSGI application."""

from collections.abc import Iterable
from http import HTTPStatus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.db import close_old_connections

from serving.endpoints import PREFIX, ROOT, Endpoints
from serving.server import AdServer

_STATUS_LINES = {status.value: f"{status.value} {status.phrase}" for status in HTTPStatus}
_CLICKS = f"{ROOT}click/"


def with_ads(server: AdServer, rest: WSGIApplication) -> WSGIApplication:
    endpoints = Endpoints(server)

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        if not path.startswith(PREFIX):
            return rest(environ, start_response)
        if path.startswith(_CLICKS):
            close_old_connections()  # As Django does: an old ad's destination takes a query.
        status, headers, body = endpoints.respond(environ)
        start_response(_STATUS_LINES[status], list(headers))
        return [] if environ["REQUEST_METHOD"] == "HEAD" else [body]

    return application
