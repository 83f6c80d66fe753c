"""Reads requests to the ad endpoints from a WSGI environment, within stated limits."""

import re
from functools import lru_cache
from http import HTTPStatus
from typing import Any, NamedTuple

from django.conf import settings
from django.http.request import split_domain_port, validate_host

from campaigns.errors import Refusal
from campaigns.names import MAX_VALUE_LENGTH
from serving.http.agents import read_agent
from serving.models import Reason

Environ = dict[str, Any]

MAX_QUERY = 4096
MAX_BODY = 32 * 1024

_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))")


class BadRequest(Refusal):
    def __init__(self, message: str, status: HTTPStatus = HTTPStatus.BAD_REQUEST) -> None:
        super().__init__(message)
        self.status = status


class Detected(NamedTuple):
    """The attributes that headers give, under their names; "" where they do not tell."""

    device: str
    country: str


def query(environ: Environ) -> str:
    text: str = environ.get("QUERY_STRING", "")
    if len(text) > MAX_QUERY:
        raise BadRequest(f"The query can have at most {MAX_QUERY:,} bytes.", HTTPStatus(414))
    # WSGI hands over raw bytes as Latin-1.
    return text if text.isascii() else text.encode("latin-1", "replace").decode(errors="replace")


def body(environ: Environ) -> bytes:
    """The request's body, up to `MAX_BODY` bytes.

    A body with no stated length is read only if the server marks where it ends.
    """
    stated = str(environ.get("CONTENT_LENGTH") or "")
    unstated = MAX_BODY + 1 if environ.get("wsgi.input_terminated") else 0
    length = int(stated[:18]) if stated.isdecimal() else None
    if length is None or length <= MAX_BODY:
        content: bytes = environ["wsgi.input"].read(unstated if length is None else length)
        if len(content) <= MAX_BODY:
            return content
    raise BadRequest(f"The body can have at most {MAX_BODY:,} bytes.", HTTPStatus(413))


def reason_to_ignore(environ: Environ) -> str:
    """Why no person stands behind this request, or ""."""
    if environ["REQUEST_METHOD"] == "HEAD":
        return Reason.HEAD
    if "prefetch" in (environ.get("HTTP_SEC_PURPOSE") or environ.get("HTTP_PURPOSE", "")):
        return Reason.PREFETCH
    return Reason.BOT if read_agent(environ.get("HTTP_USER_AGENT", "")).is_bot else ""


def accepts_gzip(environ: Environ) -> bool:
    return bool(_GZIP.search(environ.get("HTTP_ACCEPT_ENCODING", "")))


def detected(environ: Environ) -> Detected:
    header = settings.ADLOT_COUNTRY_HEADER
    country = environ.get(f"HTTP_{header.upper().replace('-', '_')}", "") if header else ""
    device = read_agent(environ.get("HTTP_USER_AGENT", "")).device
    return Detected(device, country[:MAX_VALUE_LENGTH])


def origin(environ: Environ) -> str:
    """What tracking links start with. A forged header misleads only the client that sent it."""
    if public := settings.ADLOT_PUBLIC_URL:
        return str(public)
    host = environ.get("HTTP_HOST") or environ["SERVER_NAME"]
    if len(host) > 260 or not _is_allowed(host, tuple(settings.ALLOWED_HOSTS)):
        raise BadRequest("Adlot does not answer to this host name. Add it to ADLOT_ALLOWED_HOSTS.")
    forwarded = settings.ADLOT_TRUSTED_PROXY and environ.get("HTTP_X_FORWARDED_PROTO") == "https"
    return f"{'https' if forwarded else environ['wsgi.url_scheme']}://{host}"


@lru_cache(maxsize=64)
def _is_allowed(host: str, allowed: tuple[str, ...]) -> bool:
    domain, _ = split_domain_port(host)
    return bool(domain) and validate_host(domain, allowed)
