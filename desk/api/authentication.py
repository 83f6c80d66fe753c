from django.contrib.auth.models import User
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from desk.api.models import Token
from desk.api.tokens import redeem


class TokenAuthentication(BaseAuthentication):
    """Signs a request in by its API token.

    `Authorization: Bearer SECRET`, or `Token SECRET` as clients of other Django sites send.
    """

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        token = redeem(secret.strip())
        if token is None:
            raise AuthenticationFailed("The token is unknown or revoked, or its user is inactive.")
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
