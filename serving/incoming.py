"""Reads requests to the ad endpoints from a WSGI environment, within stated limits."""

import json
from functools import lru_cache
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from django.conf import settings
from django.http.request import split_domain_port, validate_host

from campaigns.errors import Refusal
from serving.agents import read_agent
from serving.models import Reason
from serving.unknown import COUNTRY, DEVICE

Environ = dict[str, Any]

MAX_QUERY = 4096
MAX_BODY = 32 * 1024
MAX_PARAMETERS = 40
MAX_PLACEMENTS = 30
MAX_EXCLUDED = 100

_EXAMPLE = '{"placements": [{"placement": "sidebar", "section": "sports"}]}'


class BadRequest(Refusal):
    def __init__(self, message: str, status: HTTPStatus = HTTPStatus.BAD_REQUEST) -> None:
        super().__init__(message)
        self.status = status


class Order(NamedTuple):
    """A decision request as it was sent."""

    placements: list[dict[str, str]]
    #: The names of contracts that the page already shows.
    exclude: list[str]
    preview: bool


def read_query(environ: Environ) -> Order:
    query = environ.get("QUERY_STRING", "")
    if len(query) > MAX_QUERY:
        raise BadRequest(f"The query can have at most {MAX_QUERY:,} bytes.", HTTPStatus(414))
    if not query.isascii():  # WSGI hands over raw bytes as Latin-1.
        query = query.encode("latin-1", "replace").decode(errors="replace")
    try:
        parameters = dict(parse_qsl(query, max_num_fields=MAX_PARAMETERS))
    except ValueError:
        raise BadRequest(f"The query can have at most {MAX_PARAMETERS} parameters.") from None
    return Order([parameters], [], parameters.get("_preview", "0") not in ("0", "false"))


def read_body(environ: Environ) -> Order:
    """The content type is not looked at: a browser sends text/plain without a preflight."""
    try:
        body = json.loads(_content(environ))
    except (ValueError, RecursionError):
        raise BadRequest(f"The body is not JSON. Send an object like {_EXAMPLE}.") from None
    placements = body.get("placements") if isinstance(body, dict) else None
    if not isinstance(placements, list) or not placements:
        raise BadRequest(f"List at least one placement, like {_EXAMPLE}.")
    if len(placements) > MAX_PLACEMENTS:
        raise BadRequest(f"One request can have at most {MAX_PLACEMENTS} placements.")
    exclude = body.get("exclude", [])
    if not isinstance(exclude, list) or not all(isinstance(name, str) for name in exclude):
        raise BadRequest("“exclude” must be a list of contract names.")
    if len(exclude) > MAX_EXCLUDED:
        raise BadRequest(f"“exclude” can name at most {MAX_EXCLUDED} contracts.")
    return Order([_parameters(entry) for entry in placements], exclude, bool(body.get("preview")))


def reason_to_ignore(environ: Environ) -> str:
    """Why no person stands behind this request, or ""."""
    if environ["REQUEST_METHOD"] == "HEAD":
        return Reason.HEAD
    if "prefetch" in (environ.get("HTTP_SEC_PURPOSE") or environ.get("HTTP_PURPOSE", "")):
        return Reason.PREFETCH
    return Reason.BOT if read_agent(environ.get("HTTP_USER_AGENT", "")).is_bot else ""


def detected_attributes(environ: Environ) -> dict[str, str]:
    detected = {DEVICE: read_agent(environ.get("HTTP_USER_AGENT", "")).device}
    if header := settings.ADLOT_COUNTRY_HEADER:
        detected[COUNTRY] = environ.get(f"HTTP_{header.upper().replace('-', '_')}", "")
    return detected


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


def _content(environ: Environ) -> bytes:
    """A body with no stated length is read only if the server marks where it ends."""
    stated = str(environ.get("CONTENT_LENGTH") or "")
    unstated = MAX_BODY + 1 if environ.get("wsgi.input_terminated") else 0
    length = int(stated[:18]) if stated.isdecimal() else None
    if length is None or length <= MAX_BODY:
        content: bytes = environ["wsgi.input"].read(unstated if length is None else length)
        if len(content) <= MAX_BODY:
            return content
    raise BadRequest(f"The body can have at most {MAX_BODY:,} bytes.", HTTPStatus(413))


def _parameters(entry: object) -> dict[str, str]:
    if not isinstance(entry, dict):
        raise BadRequest(f"Each placement must be an object, like {_EXAMPLE}.")
    if len(entry) > MAX_PARAMETERS:
        raise BadRequest(f"A placement can have at most {MAX_PARAMETERS} parameters.")
    for name, value in entry.items():
        if isinstance(value, list | dict):
            raise BadRequest(f"“{name[:60]}” must be text or a number, like {_EXAMPLE}.")
    return {name: str(value) for name, value in entry.items() if value is not None}
