"""Mounts the ad endpoints ahead of another WSGI application."""

from collections.abc import Iterable
from http import HTTPStatus
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from serving.decision.server import AdServer
from serving.http.endpoints import PREFIX, Endpoints

_STATUS_LINES = {status.value: f"{status.value} {status.phrase}" for status in HTTPStatus}


def with_ads(server: AdServer, rest: WSGIApplication) -> WSGIApplication:
    endpoints = Endpoints(server)

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not environ["PATH_INFO"].startswith(PREFIX):
            return rest(environ, start_response)
        status, headers, body = endpoints.respond(environ)
        start_response(_STATUS_LINES[status], list(headers))
        return [] if environ["REQUEST_METHOD"] == "HEAD" else [body]

    return application
