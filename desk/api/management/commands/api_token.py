from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandParser

from campaigns.errors import Refusal
from campaigns.wording import suggestion
from desk.api.models import Token
from desk.api.tokens import issue, revoke_tokens
from desk.command import AdlotCommand, Result


class Command(AdlotCommand):
    help = "Create, list or revoke tokens for the management API."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("action", choices=["create", "list", "revoke"])
        parser.add_argument(
            "target", nargs="?", default="", help="A username to create; a token's id to revoke."
        )
        parser.add_argument("--name", default="Command line", help="What will use the new token.")
        parser.add_argument("--read-only", action="store_true", help="It can change nothing.")

    def run(self, **options: Any) -> Result:
        target = options["target"]
        if options["action"] == "create":
            token = Token(user=_user(target), name=options["name"], read_only=options["read_only"])
            return {"token": issue(token), **_described(token)}
        tokens = Token.objects.select_related("user").order_by("id")
        if options["action"] == "revoke":
            if not (target.isdecimal() and (tokens := tokens.filter(pk=target[:30])).exists()):
                raise Refusal(f"There is no token “{target}”. `api_token list` shows their ids.")
            revoke_tokens(tokens)
        elif target:
            tokens = tokens.filter(user__username=target)
        return {"tokens": [_described(token) for token in tokens]}

    def describe(self, result: Result) -> str:
        if "token" in result:
            return str(result["token"])  # Alone, so that a shell can capture it.
        return "\n".join(map(_line, result["tokens"])) or "There are no tokens."


def _user(username: str) -> User:
    users = {user.username: user for user in User.objects.filter(is_active=True)}
    if username not in users:
        fault = f"There is no active user “{username}”." if username else "Name the token's user."
        raise Refusal(f"{fault} {suggestion(username, users)}")
    return users[username]


def _described(token: Token) -> Result:
    fields = ("id", "name", "prefix", "read_only", "created", "last_used", "revoked")
    return {field: getattr(token, field) for field in fields} | {"user": token.user.username}


def _line(token: Result) -> str:
    state = "revoked" if token["revoked"] else "read-only" if token["read_only"] else "active"
    return f"{token['id']:>4}  {token['prefix']}…  {state:<9}  {token['user']}  {token['name']}"
