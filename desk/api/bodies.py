"""Reading request bodies."""

import json
from collections.abc import Iterable, Mapping
from typing import IO, Any

from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from campaigns.images import MAX_BYTES
from desk.api.errors import ApiError

#: The largest image, and as much again, so that one a little too large is told its limit.
MAX_BODY = 2 * MAX_BYTES


def check_length(request: Request) -> None:
    """Refuse a body before it is read."""
    length = str(request.META.get("CONTENT_LENGTH") or "")
    if not length and "Transfer-Encoding" in request.headers:
        # WSGI would present it as empty, and a PATCH would seem to succeed.
        raise ApiError(411, "length_required", "Send the body with a Content-Length.")
    if length.isdecimal() and float(length) > MAX_BODY:
        raise ApiError(413, "too_large", f"A request can have at most {MAX_BODY // 2**20} MB.")


class JsonParser(BaseParser):
    """Reads a body of one object, in UTF-8, that can be stored and written back."""

    media_type = "application/json"

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> dict[str, Any]:
        try:
            body = json.loads(stream.read().decode("utf-8-sig"))
            # Python reads NaN, 1e999 and halves of surrogate pairs; this refuses them.
            json.dumps(body, allow_nan=False, ensure_ascii=False).encode()
        except (ValueError, RecursionError) as error:
            raise ParseError(f"The body is not valid JSON in UTF-8: {error}") from error
        if not isinstance(body, dict):
            raise ParseError("The body must be a JSON object.")
        return body


class AlwaysJson(DefaultContentNegotiation):
    """Answers in JSON, whatever the `Accept` header says.

    Files are chosen by `?format=`, so a client that accepts only those still gets them.
    """

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        first = next(iter(renderers))
        return first, first.media_type
