"""Turns whatever was refused into one form of answer: `code`, `detail` and the particulars."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.db import IntegrityError, OperationalError
from django.http import Http404
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.response import Response
from rest_framework.settings import api_settings

from campaigns.errors import Refusal
from campaigns.timeouts import explain
from engine.flow import SolverError
from inventory.booking.errors import BookingsRefused, Oversold, ShareTaken, Stale, WouldBreak

logger = logging.getLogger(__name__)

MAX_FAULTS = 50


class ApiError(APIException):
    def __init__(self, status: int, code: str, detail: str) -> None:
        super().__init__(detail, code)
        self.status_code = status


def respond(error: Exception, context: Mapping[str, Any]) -> Response | None:
    """The API's response to an error.

    `None` leaves a fault in Adlot itself to Django, which logs it and answers 500.
    """
    for link in error, error.__cause__:
        if isinstance(link, OperationalError):
            return _unavailable(error, explain(link))
        if isinstance(link, SolverError):
            return _unavailable(error, "Adlot could not answer just now. Try again.")
    if isinstance(error, Refusal):
        return _refused(error, deleting=context["request"].method == "DELETE")
    if isinstance(error, ValidationError):
        return _invalid(list(_faults(error.detail)))
    if isinstance(error, APIException):
        response = _answer(error.status_code, str(error.get_codes()), str(error.detail))
        if challenge := getattr(error, "auth_header", None):
            response["WWW-Authenticate"] = challenge
        return response
    return _from_django(error)


def _unavailable(error: Exception, detail: str) -> Response:
    logger.error("The API could not answer.", exc_info=error)
    response = _answer(503, "unavailable", detail)
    response["Retry-After"] = "5"
    return response


def _refused(refusal: Refusal, *, deleting: bool) -> Response:
    detail = str(refusal)
    if isinstance(refusal, BookingsRefused):
        return _lines_refused(refusal.refusals)
    if isinstance(refusal, Oversold):
        return _answer(409, "oversold", detail, **_room(refusal))
    if isinstance(refusal, Stale):
        return _answer(409, "stale", detail)
    if isinstance(refusal, WouldBreak):
        shortfalls = [
            {"contract": contract.pk, "name": contract.name, "shortfall": missed}
            for contract, missed in refusal.shortfalls.items()
        ]
        return _answer(409, "would_break", detail, shortfalls=shortfalls)
    if deleting:
        return _answer(409, "in_use", detail)
    return _answer(
        400, "invalid", detail, errors={refusal.field: [detail]} if refusal.field else {}
    )


def _room(refusal: Oversold) -> dict[str, float]:
    room: dict[str, float] = {"available": refusal.available, "needed": refusal.needed}
    if isinstance(refusal, ShareTaken):
        room["available_share"] = float(refusal.available_share)
    return room


def _lines_refused(refusals: Mapping[int, Refusal]) -> Response:
    """The answer for an order's lines: their faults or, with none, those that do not fit."""
    oversold = {n: refusal for n, refusal in refusals.items() if isinstance(refusal, Oversold)}
    if faults := {n: refusal for n, refusal in refusals.items() if n not in oversold}:
        return _invalid(
            [(f"lines.{n}.{r.field or ''}".rstrip("."), str(r)) for n, r in faults.items()]
        )
    lines = [
        {"line": n, "name": refusal.name, "detail": str(refusal), **_room(refusal)}
        for n, refusal in oversold.items()
    ]
    first = next(iter(oversold.values()))
    return _answer(409, "oversold", str(first), **_room(first), lines=lines)


def _from_django(error: Exception) -> Response | None:
    if isinstance(error, Http404):
        return _answer(404, "not_found", "There is nothing with this id.")
    if isinstance(error, RequestDataTooBig):
        return _answer(413, "too_large", "The request is too large.")
    if isinstance(error, SuspiciousOperation):
        return _answer(400, "parse_error", str(error))
    if isinstance(error, IntegrityError):
        # Each write is validated first, so this is one that another request overtook.
        logger.warning("A write through the API was overtaken.", exc_info=error)
        return _answer(409, "conflict", "Another change got there first. Read again and retry.")
    return None


def _invalid(faults: list[tuple[str, str]]) -> Response:
    errors: dict[str, list[str]] = {}
    for field, message in faults[:MAX_FAULTS]:
        if field:
            errors.setdefault(field, []).append(message)
    return _answer(400, "invalid", ": ".join(filter(None, faults[0])), errors=errors)


def _faults(detail: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Each message, with its field written like `creatives.0.text`."""
    if isinstance(detail, Mapping):
        for key, inner in detail.items():
            general = key in (api_settings.NON_FIELD_ERRORS_KEY, "__all__")
            yield from _faults(inner, path if general else (*path, str(key)))
    elif isinstance(detail, list):
        for position, inner in enumerate(detail):
            yield from _faults(inner, path if isinstance(inner, str) else (*path, str(position)))
    else:
        yield ".".join(path), str(detail)


def _answer(status: int, code: str, detail: str, **particulars: Any) -> Response:
    return Response({"code": code, "detail": detail, **particulars}, status)
