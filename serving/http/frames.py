"""The routes behind an ad's frame. They read the snapshot and storage, never the database."""

import re
from html import escape
from mimetypes import MimeTypes
from urllib.parse import parse_qsl, quote, urlsplit

from django.conf import settings

from campaigns import macros
from campaigns.bundles import stored_bundle
from campaigns.errors import Refusal
from campaigns.frames import SANDBOX, SANDBOX_WITH_ORIGIN, frame_page
from campaigns.models import Ad
from serving.decision.banners import ROOT
from serving.http import incoming
from serving.http.incoming import Environ
from serving.http.replies import FOR_EVER, FRESH, PUBLIC, Reply, error_reply
from serving.waiting import Resource, about_to_use

_HTML = ("Content-Type", "text/html; charset=utf-8")
_BUNDLE_NAME = re.compile(r"[\w-]{1,80}", re.ASCII)
# Python's own table and these, not the machine's, so that every node answers alike.
_TYPES = MimeTypes().types_map[True] | {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".webp": "image/webp",
}


def is_for_creative_origin(environ: Environ) -> bool:
    if not settings.ADLOT_CREATIVE_URL:
        return False
    host = re.sub(r":(80|443)\Z", "", environ.get("HTTP_HOST", "").lower())
    return host == str(settings.ADLOT_CREATIVE_URL).partition("://")[2]


def frame(environ: Environ, ad: Ad | None, token: str) -> Reply:
    """The page of one impression of an HTML ad or a bundle. `token` is its click's."""
    if ad is None or not ad.is_framed:
        return error_reply(404, "This ad is not running.")
    if ad.kind == Ad.Kind.BUNDLE:
        about_to_use(Resource.STORAGE)
    root = _own_origin(environ) + ROOT
    given = dict(parse_qsl(incoming.query(environ)))
    # A page without the tag leaves the macros of consent unfilled.
    consent = (re.fullmatch(r"[\w.~-]*", given.get(n, ""), re.A) for n in ("gdpr", "gdpr_consent"))
    page = macros.fill(
        frame_page(ad, root),
        f"{settings.ADLOT_PUBLIC_URL + ROOT if settings.ADLOT_PUBLIC_URL else root}click/{token}",
        macros.Consent(*(found[0] if found else "" for found in consent)),
    )
    return Reply(200, (*FRESH, _HTML, _sandbox(environ)), page.encode(errors="replace"))


def bundle_file(environ: Environ, address: str) -> Reply:
    """One file of a bundle, at `NAME/PATH`."""
    # WSGI hands over raw bytes as Latin-1.
    name, _, path = address.encode("latin-1", "replace").decode(errors="replace").partition("/")
    about_to_use(Resource.STORAGE)
    try:
        known = _BUNDLE_NAME.fullmatch(name)
        content = stored_bundle(f"creatives/{name}.zip").read(path) if known else None
    except Refusal:
        content = None
    if content is None:
        return error_reply(404, "There is no such file.")
    kind = _TYPES.get("." + path.rpartition(".")[2].lower(), "application/octet-stream")
    return Reply(200, (*PUBLIC, FOR_EVER, ("Content-Type", kind), _sandbox(environ)), content)


def hand_off(environ: Environ, token: str, landing: str) -> Reply:
    """The answer to a click link that was opened inside a frame, where the advertiser has no room.

    It counts nothing: its link does, once the tag or the visitor opens that in a window.
    """
    link = f"{ROOT}click/{token}?{quote(landing, safe='')}"
    page = (
        f'<!doctype html><a href="{link}" target="_blank" rel="noopener">'
        f"Continue to {escape(urlsplit(landing).netloc)}</a>"
        f'<script src="{ROOT}handoff.js"></script>'
    )
    return Reply(200, (*FRESH, _HTML, _sandbox(environ)), page.encode())


def _own_origin(environ: Environ) -> str:
    if is_for_creative_origin(environ):
        return str(settings.ADLOT_CREATIVE_URL)
    return incoming.origin(environ)


def _sandbox(environ: Environ) -> tuple[str, str]:
    """The header that denies an ad's scripts the admin's origin, however they are opened."""
    flags = SANDBOX_WITH_ORIGIN if is_for_creative_origin(environ) else SANDBOX
    return "Content-Security-Policy", f"sandbox {flags}"
