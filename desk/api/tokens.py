"""Making, finding and revoking API tokens."""

import secrets
from datetime import timedelta
from hashlib import sha256

from django.db.models import QuerySet

from campaigns import clock
from campaigns.validation import validate
from desk.api.models import Token

#: `last_used` is no finer than this, so that reading through the API is not a write each time.
USE_PRECISION = timedelta(minutes=5)


def issue(token: Token) -> str:
    """Save a new token, and return its secret, which cannot be shown again."""
    secret = f"adlot_{secrets.token_hex(24)}"
    token.digest, token.prefix = _digest(secret), secret[:12]
    validate(token, exclude={"last_used", "revoked"})
    token.save()
    return secret


def redeem(secret: str) -> Token | None:
    """The working token that has this secret, noted as used."""
    working = Token.objects.filter(digest=_digest(secret), revoked=None, user__is_active=True)
    token, now = working.select_related("user").first(), clock.now()
    if token and (token.last_used is None or now - token.last_used >= USE_PRECISION):
        Token.objects.filter(pk=token.pk).update(last_used=now)
    return token


def revoke_tokens(tokens: QuerySet[Token]) -> int:
    return tokens.filter(revoked=None).update(revoked=clock.now())


def _digest(secret: str) -> str:
    """The stored hash of a secret.

    A fast hash is enough for 192 random bits, which no dictionary holds.
    """
    return sha256(secret.encode(errors="replace")).hexdigest()
