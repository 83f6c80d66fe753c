from rest_framework.test import APIClient

from desk.api.models import Token
from desk.api.tokens import issue


class Client(APIClient):
    """Takes paths below /api/v1/."""

    def generic(self, method, path, *args, **kwargs):
        return super().generic(method, f"/api/v1/{path}", *args, **kwargs)


def bearer(secret):
    return Client(headers={"Authorization": f"Bearer {secret}"})


def client_of(user, **fields):
    return bearer(issue(Token(user=user, name="Test", **fields)))


def outcome(response):
    return response.status_code, response.json().get("code")
