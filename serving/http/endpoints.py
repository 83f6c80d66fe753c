"""The routes under /ads/, written against WSGI so that no middleware stands in front of them."""

import json
import logging
from base64 import b64decode
from collections.abc import Callable, Sequence
from http import HTTPStatus
from typing import NamedTuple

from django.conf import settings
from django.db import Error as DatabaseError

from campaigns.errors import Refusal
from serving.decision.page import ShownAd
from serving.decision.server import AdServer, NotReady
from serving.events.tokens import Signer, Ticket
from serving.http import incoming
from serving.http.beacon_requests import read_beacons
from serving.http.decision_requests import RequestReader
from serving.http.destinations import destination
from serving.http.incoming import BadRequest, Environ
from serving.http.script import tag_script
from serving.models import Kind, Reason

logger = logging.getLogger(__name__)

PREFIX = "/ads/"
ROOT = "/ads/v1/"

Headers = Sequence[tuple[str, str]]

_PUBLIC = (
    ("Access-Control-Allow-Origin", "*"),
    ("Cross-Origin-Resource-Policy", "cross-origin"),
    ("X-Content-Type-Options", "nosniff"),
    ("X-Robots-Tag", "noindex, nofollow"),
)
_FRESH = (*_PUBLIC, ("Cache-Control", "no-store"))
_CACHED = (*_PUBLIC, ("Cache-Control", "public, max-age=3600"), ("Vary", "Accept-Encoding"))
_JSON = (*_FRESH, ("Content-Type", "application/json"))
_PIXEL = b64decode("R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==")


class Reply(NamedTuple):
    status: int
    headers: Headers
    body: bytes = b""


class Endpoints:
    def __init__(self, server: AdServer) -> None:
        self.server = server
        self._signer = Signer(settings.SECRET_KEY)
        self._reader: RequestReader | None = None
        self._routes: dict[str, tuple[Callable[[Environ, str], Reply], tuple[str, ...]]] = {
            "decision": (self._decision, ("GET", "HEAD", "POST")),
            "impression": (self._impression, ("GET", "HEAD", "POST")),
            "beacons": (self._beacons, ("POST",)),
            "click": (self._click, ("GET", "HEAD")),
            "tag.js": (_tag, ("GET", "HEAD")),
        }

    def respond(self, environ: Environ) -> Reply:
        name, _, token = environ["PATH_INFO"].removeprefix(ROOT).partition("/")
        if name not in self._routes:
            return _error(404, f"There is no such route. Ask {ROOT}decision for ads.")
        handler, methods = self._routes[name]
        if environ["REQUEST_METHOD"] not in methods:
            return _other_method(environ["REQUEST_METHOD"], ", ".join(methods))
        try:
            return handler(environ, token)
        except Refusal as refusal:
            return _error(refusal.status if isinstance(refusal, BadRequest) else 400, str(refusal))
        except (NotReady, DatabaseError) as error:
            logger.warning("Cannot answer %s%s: %r", ROOT, name, error)
            return _error(503, "Adlot cannot reach its database.", ("Retry-After", "5"))

    def _decision(self, environ: Environ, _: str) -> Reply:
        several = environ["REQUEST_METHOD"] == "POST"
        sent = incoming.body(environ) if several else incoming.query(environ)
        origin, snapshot, reader = incoming.origin(environ), self.server.snapshot, self._reader
        if reader is None or reader.snapshot is not snapshot:
            reader = self._reader = RequestReader(snapshot)
        request = reader.read(sent, incoming.detected(environ))
        ignored = Reason.PREVIEW if request.preview else incoming.reason_to_ignore(environ)
        answers: list[dict[str, object]] = [
            {"ads": [self._describe(ad, origin) for ad in ads]}
            for ads in self.server.decide(
                snapshot, request.slots, request.on_page, ignored, request.earlier
            )
        ]
        for position, fault in request.faults.items():
            answers.insert(position, {"ads": [], "error": fault})
        body = json.dumps({"placements": answers} if several else answers[0]).encode()
        return Reply(200, _noting(_JSON, ignored), body)

    def _describe(self, ad: ShownAd, origin: str) -> dict[str, str | None]:
        impression, click = self._signer.sign(ad.ticket)
        click_url = f"{origin}{ROOT}click/{click}"
        return {
            "contract": ad.contract,
            "html": ad.banner.html(origin, click_url),
            "impression_url": f"{origin}{ROOT}impression/{impression}",
            "click_url": click_url,
        }

    def _impression(self, environ: Environ, token: str) -> Reply:
        ticket = self._read(Kind.IMPRESSION, token)
        ignored = self.server.count(Kind.IMPRESSION, ticket, incoming.reason_to_ignore(environ))
        if ignored == Reason.EXPIRED:
            return _error(410, "This ad was handed out too long ago.", ("Adlot-Ignored", ignored))
        return Reply(200, _noting((*_FRESH, ("Content-Type", "image/gif")), ignored), _PIXEL)

    def _beacons(self, environ: Environ, _: str) -> Reply:
        """Count several ads. One that is ignored does not hold up the others."""
        beacons, ignored = read_beacons(incoming.body(environ)), incoming.reason_to_ignore(environ)

        def count(kind: str, token: str, measurable: bool = False) -> str | None:
            if ticket := self._signer.read(Kind.IMPRESSION, token):
                return self.server.count(kind, ticket, ignored, measurable) or None
            self.server.ignore(kind, Reason.ALTERED)
            return Reason.ALTERED

        shown = [count(Kind.IMPRESSION, token, beacons.measurable) for token in beacons.impressions]
        viewable = [count(Kind.VIEWABLE, token) for token in beacons.viewable]
        answer = {"ignored": {"impressions": shown, "viewable": viewable}}
        return Reply(200, _JSON, json.dumps(answer).encode())

    def _click(self, environ: Environ, token: str) -> Reply:
        ticket, ignored = self._read(Kind.CLICK, token), ""
        try:
            ignored = self.server.count(Kind.CLICK, ticket, incoming.reason_to_ignore(environ))
        except DatabaseError:
            logger.exception("Neither the spool nor the database took a click.")
        if address := destination(self.server, ticket):
            return Reply(302, _noting((*_FRESH, ("Location", address)), ignored))
        return Reply(204, _noting(_FRESH, ignored))

    def _read(self, kind: str, token: str) -> Ticket:
        if ticket := self._signer.read(kind, token):
            return ticket
        self.server.ignore(kind, Reason.ALTERED)
        raise BadRequest("This link has been altered or cut short. Use it exactly as it was given.")


def _tag(environ: Environ, _: str) -> Reply:
    try:
        script = tag_script(incoming.origin(environ) + ROOT)
    except BadRequest:
        script = tag_script("")  # A load balancer asks by any name.
    headers = [*_CACHED, ("ETag", script.etag)]
    if script.etag.removeprefix("W/") in environ.get("HTTP_IF_NONE_MATCH", ""):
        return Reply(304, headers)
    headers.append(("Content-Type", "text/javascript; charset=utf-8"))
    if incoming.accepts_gzip(environ):
        return Reply(200, [*headers, ("Content-Encoding", "gzip")], script.gzipped)
    return Reply(200, headers, script.plain)


def _other_method(method: str, allowed: str) -> Reply:
    if method != "OPTIONS":
        return _error(HTTPStatus.METHOD_NOT_ALLOWED, f"Use one of {allowed}.", ("Allow", allowed))
    preflight = (
        ("Access-Control-Allow-Methods", allowed),
        ("Access-Control-Allow-Headers", "Content-Type"),
        ("Access-Control-Max-Age", "86400"),
    )
    return Reply(204, (*_PUBLIC, *preflight))


def _noting(headers: Headers, ignored: str) -> Headers:
    return (*headers, ("Adlot-Ignored", str(ignored))) if ignored else headers


def _error(status: int, message: str, *headers: tuple[str, str]) -> Reply:
    body = json.dumps({"error": message}, ensure_ascii=False).encode(errors="replace")
    return Reply(status, (*_JSON, *((name, str(value)) for name, value in headers)), body)
