"""The signed tokens in tracking links.

`django.core.signing` would do, but it takes longer than the rest of a decision. A token is
`payload.signature`, both in URL-safe Base64. The signature is a keyed BLAKE2b of the payload's
text and differs between an ad's beacon and its click.
"""

import struct
from base64 import urlsafe_b64decode, urlsafe_b64encode
from hashlib import blake2b
from hmac import compare_digest
from typing import NamedTuple

from serving.models import Kind

#: For how many seconds after the decision an event counts. A click redirects for ever.
LIFETIMES: dict[str, int] = {Kind.IMPRESSION: 3600, Kind.CLICK: 24 * 3600}
#: The contract id of a house ad.
HOUSE = 0

_VERSION = 1
_NUMBERS = struct.Struct(">BIQQQ?")
_SIGNATURE_BYTES = 15


class Ticket(NamedTuple):
    """One ad that was handed out, and all that is needed to count it."""

    issued: int
    nonce: int
    contract_id: int
    ad_id: int
    holdout: bool
    daypart: str
    #: As `campaigns.segments.key_text` writes it.
    segment: str
    #: The reason why the request was not counted, which then holds for its events too; or "".
    ignored: str = ""


class Signer:
    def __init__(self, secret: str) -> None:
        key = blake2b(secret.encode(), person=b"adlot tracking").digest()
        self._hashes = {
            kind: blake2b(key=key, person=kind.encode(), digest_size=_SIGNATURE_BYTES)
            for kind in LIFETIMES
        }

    def sign(self, ticket: Ticket) -> dict[str, str]:
        """The ticket's token for each kind of event."""
        packed = _NUMBERS.pack(_VERSION, *ticket[:5]) + "\n".join(ticket[5:]).encode()
        payload = urlsafe_b64encode(packed).rstrip(b"=")
        return {
            kind: (payload + b"." + self._signature(kind, payload)).decode() for kind in LIFETIMES
        }

    def read(self, kind: str, token: str) -> Ticket | None:
        """`None` unless `token` is, letter for letter, one that `sign` made for this kind."""
        payload, _, signature = token.encode("ascii", "replace").partition(b".")
        if not compare_digest(signature, self._signature(kind, payload)):
            return None
        packed = urlsafe_b64decode(payload + b"==")
        _, *numbers = _NUMBERS.unpack_from(packed)
        return Ticket._make([*numbers, *packed[_NUMBERS.size :].decode().split("\n")])

    def _signature(self, kind: str, payload: bytes) -> bytes:
        keyed = self._hashes[kind].copy()
        keyed.update(payload)
        return urlsafe_b64encode(keyed.digest())
