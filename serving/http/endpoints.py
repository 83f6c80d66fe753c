"""The routes under /ads/, written against WSGI so that no middleware stands in front of them."""

import logging
import re
from base64 import b64decode
from collections.abc import Callable
from http import HTTPStatus

from django.conf import settings
from django.db import Error as DatabaseError

from campaigns import clock
from campaigns.errors import Refusal
from serving import quick_json
from serving.decision.banners import ROOT
from serving.decision.deal_page import Visit
from serving.decision.page import ShownAd
from serving.decision.server import AdServer, NotReady
from serving.decision.snapshot import Snapshot, contract_key
from serving.decision.visitor import Visitor
from serving.events.tokens import HOUSE, Signer, Ticket
from serving.http import frames, incoming
from serving.http.beacon_requests import read_beacons
from serving.http.decision_requests import RequestReader
from serving.http.destinations import destination
from serving.http.incoming import BadRequest, Environ
from serving.http.replies import (
    FRESH,
    JSON,
    PUBLIC,
    STORAGE_DOWN,
    Headers,
    Reply,
    error_reply,
    script_reply,
)
from serving.http.script import frame_script, tag_script
from serving.models import Kind, Reason
from serving.waiting import StorageTimeout

logger = logging.getLogger(__name__)

PREFIX = "/ads/"

_IMPRESSION, _VIEWABLE = Kind.IMPRESSION.value, Kind.VIEWABLE.value
_REDIRECT = (*FRESH, ("Referrer-Policy", "origin"))
_QUESTION_MARK = re.compile(r"\?|%3[Ff]")
_PIXEL = b64decode("R0lGODlhAQABAIAAAAAAAAAAACH5BAEAAAAALAAAAAABAAEAAAICRAEAOw==")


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
            "frame": (self._frame, ("GET", "HEAD")),
            "bundle": (frames.bundle_file, ("GET", "HEAD")),
            "frame.js": (_frame_script("frame.js"), ("GET", "HEAD")),
            "handoff.js": (_frame_script("handoff.js"), ("GET", "HEAD")),
        }

    def respond(self, environ: Environ) -> Reply:
        name, _, token = environ["PATH_INFO"].removeprefix(ROOT).partition("/")
        if name not in self._routes:
            return error_reply(404, f"There is no such route. Ask {ROOT}decision for ads.")
        handler, methods = self._routes[name]
        if environ["REQUEST_METHOD"] not in methods:
            return _other_method(environ["REQUEST_METHOD"], ", ".join(methods))
        try:
            return handler(environ, token)
        except Refusal as refusal:
            return error_reply(
                refusal.status if isinstance(refusal, BadRequest) else 400, str(refusal)
            )
        except (NotReady, DatabaseError) as error:
            logger.warning("Cannot answer %s%s: %r", ROOT, name, error)
            return error_reply(503, "Adlot cannot reach its database.", ("Retry-After", "5"))
        except StorageTimeout:
            return STORAGE_DOWN

    def _decision(self, environ: Environ, _: str) -> Reply:
        several = environ["REQUEST_METHOD"] == "POST"
        sent = incoming.body(environ) if several else incoming.query(environ)
        origin, snapshot, reader = incoming.origin(environ), self.server.snapshot, self._reader
        if reader is None or reader.snapshot is not snapshot:
            reader = self._reader = RequestReader(snapshot)
        request, visit = reader.read(sent, incoming.detected(environ)), None
        ignored = Reason.PREVIEW if request.preview else incoming.reason_to_ignore(environ)
        if several:
            kept = request.visitor
            visit = Visit(
                None if kept is None else Visitor.read(kept, clock.today()), request.place
            )
        decided = self.server.decide(
            snapshot, request.slots, request.on_page, ignored, request.earlier, visit
        )
        answers: list[dict[str, object]] = [
            {"ads": self._describe(snapshot, ads, origin)} for ads in decided
        ]
        for position, fault in request.faults.items():
            answers.insert(position, {"ads": [], "error": fault})
        body = quick_json.dumps({"placements": answers, **_kept(visit)} if visit else answers[0])
        return Reply(200, _noting(JSON, ignored), body)

    def _describe(
        self, snapshot: Snapshot, ads: list[ShownAd], origin: str
    ) -> list[dict[str, object]]:
        all_described = []
        for contract, banner, ticket in ads:
            impression, click = self._signer.sign(ticket)
            click_url = f"{origin}{ROOT}click/{click}"
            described: dict[str, object] = {
                "contract": contract,
                "html": banner.html(origin, click_url),
                "impression_url": f"{origin}{ROOT}impression/{impression}",
                "click_url": click_url,
            }
            if contract and contract in snapshot.namesakes:
                described["contract_key"] = contract_key(contract, ticket.contract_id)
            if not ticket.ignored and (pixels := banner.pixels()):
                described["pixels"] = pixels
            all_described.append(described)
        return all_described

    def _impression(self, environ: Environ, token: str) -> Reply:
        ticket = self._read(Kind.IMPRESSION, token)
        ignored = self.server.count(Kind.IMPRESSION, ticket, incoming.reason_to_ignore(environ))
        if ignored == Reason.EXPIRED:
            return error_reply(
                410, "This ad was handed out too long ago.", ("Adlot-Ignored", ignored)
            )
        return Reply(200, _noting((*FRESH, ("Content-Type", "image/gif")), ignored), _PIXEL)

    def _beacons(self, environ: Environ, _: str) -> Reply:
        """Count several ads. One that is ignored does not hold up the others."""
        beacons, ignored = read_beacons(incoming.body(environ)), incoming.reason_to_ignore(environ)
        read, shown = self._signer.read, len(beacons.impressions)
        events = [(_IMPRESSION, read(_IMPRESSION, token)) for token in beacons.impressions]
        events += [(_VIEWABLE, read(_IMPRESSION, token)) for token in beacons.viewable]
        reasons = [r or None for r in self.server.count_all(events, ignored, beacons.measurable)]
        answer = {"ignored": {"impressions": reasons[:shown], "viewable": reasons[shown:]}}
        return Reply(200, JSON, quick_json.dumps(answer))

    def _click(self, environ: Environ, path: str) -> Reply:
        # A link that was escaped and never unescaped has its "?", and what follows, in the path.
        token, *in_path = _QUESTION_MARK.split(path, maxsplit=1)
        ticket = self._read(Kind.CLICK, token)
        appended = "?".join(filter(None, [*in_path, incoming.query(environ)]))
        address = destination(self.server, ticket, appended)
        if address and environ.get("HTTP_SEC_FETCH_DEST") == "iframe":
            return frames.hand_off(environ, token, address)
        ignored = incoming.reason_to_ignore(environ) if address else Reason.NO_DESTINATION.value
        try:
            ignored = self.server.count(Kind.CLICK, ticket, ignored)
        except DatabaseError:
            logger.exception("Neither the spool nor the database took a click.")
        if address:
            return Reply(302, _noting((*_REDIRECT, ("Location", address)), ignored))
        return Reply(204, _noting(FRESH, ignored))

    def _frame(self, environ: Environ, token: str) -> Reply:
        ticket = self._signer.read(Kind.CLICK, token)
        ad = ticket and self.server.snapshot.ads.get((ticket.contract_id == HOUSE, ticket.ad_id))
        return frames.frame(environ, ad, token)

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
    return script_reply(environ, script)


def _frame_script(name: str) -> Callable[[Environ, str], Reply]:
    return lambda environ, _: script_reply(environ, frame_script(name))


def _other_method(method: str, allowed: str) -> Reply:
    if method != "OPTIONS":
        return error_reply(
            HTTPStatus.METHOD_NOT_ALLOWED, f"Use one of {allowed}.", ("Allow", allowed)
        )
    preflight = (
        ("Access-Control-Allow-Methods", allowed),
        ("Access-Control-Allow-Headers", "Content-Type"),
        ("Access-Control-Max-Age", "86400"),
    )
    return Reply(204, (*PUBLIC, *preflight))


def _noting(headers: Headers, ignored: str) -> Headers:
    return (*headers, ("Adlot-Ignored", str(ignored))) if ignored else headers


def _kept(visit: Visit) -> dict[str, str]:
    """What the client is to send back: with the visitor's next request, and with the page's."""
    kept = {"visitor": visit.visitor.text()} if visit.visitor else {}
    return kept if visit.place is None else kept | {"page": str(visit.place)}
