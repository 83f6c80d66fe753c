"""What the ad routes answer with."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from serving.http.incoming import Environ, accepts_gzip
from serving.http.script import Script

Headers = Sequence[tuple[str, str]]

PUBLIC = (
    ("Access-Control-Allow-Origin", "*"),
    ("Cross-Origin-Resource-Policy", "cross-origin"),
    ("X-Content-Type-Options", "nosniff"),
    ("X-Robots-Tag", "noindex, nofollow"),
)
FRESH = (*PUBLIC, ("Cache-Control", "no-store"))
JSON = (*FRESH, ("Content-Type", "application/json"))
#: For what is named anew with every upload.
FOR_EVER = ("Cache-Control", "public, max-age=31536000, immutable")
_CACHED = (*PUBLIC, ("Cache-Control", "public, max-age=3600"), ("Vary", "Accept-Encoding"))


class Reply(NamedTuple):
    status: int
    headers: Headers
    body: bytes = b""


def error_reply(status: int, message: str, *headers: tuple[str, str]) -> Reply:
    body = json.dumps({"error": message}, ensure_ascii=False).encode(errors="replace")
    return Reply(status, (*JSON, *((name, str(value)) for name, value in headers)), body)


STORAGE_DOWN = error_reply(503, "Adlot cannot reach its creatives.", ("Retry-After", "5"))


def script_reply(environ: Environ, script: Script) -> Reply:
    headers = [*_CACHED, ("ETag", script.etag)]
    if script.etag.removeprefix("W/") in environ.get("HTTP_IF_NONE_MATCH", ""):
        return Reply(304, headers)
    headers.append(("Content-Type", "text/javascript; charset=utf-8"))
    if accepts_gzip(environ):
        return Reply(200, [*headers, ("Content-Encoding", "gzip")], script.gzipped)
    return Reply(200, headers, script.plain)
