"""Does a request's work once, however often and however simultaneously it is sent."""

import json
import re
from collections.abc import Callable
from datetime import timedelta
from hashlib import sha256
from typing import Any

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter
from rest_framework.exceptions import ValidationError
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse

from campaigns import clock
from desk.api.errors import ApiError
from desk.api.models.receipt import MAX_KEY_LENGTH, Receipt

HEADER = "Idempotency-Key"
KEY_PATTERN = f"^[ -~]{{1,{MAX_KEY_LENGTH}}}$"
KEPT = timedelta(days=30)
PARAMETER = OpenApiParameter(
    HEADER,
    {"type": "string", "pattern": KEY_PATTERN},
    OpenApiParameter.HEADER,
    description="Any unique text. A retry with the same key and body gets the first answer.",
)


def created(request: Request, url_name: str, work: Callable[[], Any]) -> Response:
    """The 201 for what `work` creates, which is done `once` if the request has a key."""
    key = request.headers.get(HEADER)
    answer, replayed = (
        (work(), False) if key is None else once(request.user, key, request.data, work)
    )
    headers = {"Location": reverse(url_name, [answer["id"]], request=request)}
    if replayed:
        headers["Idempotent-Replayed"] = "true"
    return Response(answer, 201, headers=headers)


def once(user: Any, key: str, body: Any, work: Callable[[], Any]) -> tuple[Any, bool]:
    """The answer of `work`, and whether it is the stored answer of an earlier request.

    The receipt and the work are one transaction. A retry that arrives meanwhile waits at its own
    insert, and then finds the receipt or, if the work was refused or cut off, does it itself.
    """
    if not re.fullmatch(KEY_PATTERN, key):
        raise ValidationError({HEADER: [f"Use 1 to {MAX_KEY_LENGTH} printable ASCII characters."]})
    fingerprint = sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
    with transaction.atomic():
        receipt, new = Receipt.objects.get_or_create(
            user=user, key=key, defaults={"fingerprint": fingerprint}
        )
        if new:
            receipt.answer = JSONRenderer().render(work()).decode()
            receipt.save(update_fields=["answer"])
        elif receipt.fingerprint != fingerprint:
            detail = f"This {HEADER} was used for a different request. Make a new one."
            raise ApiError(422, "key_reused", detail)
    return json.loads(receipt.answer), not new


def forget_old_receipts() -> None:
    Receipt.objects.filter(created__lt=clock.now() - KEPT).delete()
