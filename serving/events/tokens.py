"""The signed tokens in tracking links.

`django.core.signing` would do, but it takes longer than the rest of a decision. A token is
`payload.signature`, with the payload in URL-safe Base64. One half of a keyed BLAKE2b of that text
signs the ad's beacon, and the other half its click.
"""

import struct
from binascii import a2b_base64, b2a_base64
from hashlib import blake2b
from hmac import compare_digest
from typing import NamedTuple

from serving.models import Kind

#: For how many seconds after the decision an event counts. A click redirects for ever.
LIFETIMES: dict[str, int] = {Kind.IMPRESSION: 3600, Kind.CLICK: 24 * 3600, Kind.VIEWABLE: 24 * 3600}
#: The contract id of a house ad.
HOUSE = 0

_VERSION = 1
_NUMBERS = struct.Struct(">BIQQQ?")
_TO_URL, _FROM_URL = bytes.maketrans(b"+/", b"-_"), bytes.maketrans(b"-_", b"+/")
_SIGNATURE_LENGTH = 24  # Hexadecimal digits: 96 bits.
_IMPRESSION, _CLICK = slice(_SIGNATURE_LENGTH), slice(_SIGNATURE_LENGTH, None)
_HALVES: dict[str, slice] = {Kind.IMPRESSION: _IMPRESSION, Kind.CLICK: _CLICK}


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


class Tokens(NamedTuple):
    impression: str
    click: str


class Signer:
    def __init__(self, secret: str) -> None:
        key = blake2b(secret.encode(), person=b"adlot tracking").digest()
        self._keyed = blake2b(key=key, digest_size=_SIGNATURE_LENGTH)

    def sign(self, ticket: Ticket) -> Tokens:
        issued, nonce, contract, ad, holdout, daypart, segment, ignored = ticket
        packed = _NUMBERS.pack(_VERSION, issued, nonce, contract, ad, holdout)
        packed += f"{daypart}\n{segment}\n{ignored}".encode()
        payload = b2a_base64(packed).translate(_TO_URL, b"=\n")
        text, digits = payload.decode(), self._digits(payload)
        return Tokens(f"{text}.{digits[_IMPRESSION]}", f"{text}.{digits[_CLICK]}")

    def read(self, kind: str, token: str) -> Ticket | None:
        """The ticket in a token.

        `None` unless `token` is, letter for letter, one that `sign` made for this kind.
        """
        payload, _, signature = token.encode("ascii", "replace").partition(b".")
        if not compare_digest(signature, self._digits(payload)[_HALVES[kind]].encode()):
            return None
        packed = a2b_base64(payload.translate(_FROM_URL) + b"==")
        texts = packed[_NUMBERS.size :].decode().split("\n")
        return Ticket(*_NUMBERS.unpack_from(packed)[1:], *texts)

    def _digits(self, payload: bytes) -> str:
        keyed = self._keyed.copy()
        keyed.update(payload)
        return keyed.hexdigest()
