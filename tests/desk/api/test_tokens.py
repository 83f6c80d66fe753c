import json
import re
from io import StringIO

import pytest
from django.contrib.auth.models import Permission
from django.core.management import CommandError, call_command

from desk.api.models import Token
from desk.api.tokens import issue
from desk.roles import AD_OPERATIONS, SALES
from tests.desk.api.clients import Client, bearer
from tests.desk.staff import staff

pytestmark = pytest.mark.django_db
TOKENS = "/admin/api/token/"


def command(*arguments):
    call_command("api_token", *arguments, stdout=(output := StringIO()))
    return output.getvalue().strip()


def status(secret):
    return bearer(secret).get("contracts/").status_code


def test_the_command_creates_lists_and_revokes():
    secret = command("create", staff(SALES).username, "--name", "CRM")
    assert (status(secret), status(secret[:-1]), status("é")) == (200, 401, 401)
    assert Client().get("", headers={"Authorization": f"Token {secret}"}).status_code == 200
    assert secret not in str(Token.objects.values().get())
    [listed] = json.loads(command("list", "--json"))["tokens"]
    assert (listed["name"], listed["prefix"]) == ("CRM", secret[:12])
    assert listed["last_used"]
    assert "revoked" in command("revoke", str(listed["id"]))
    assert status(secret) == 401


def test_the_command_names_what_is_wrong(admin_user):
    for arguments, message in [
        (["create", "admn"], "Did you mean “admin”"),
        (["create"], "Name the token's user"),
        (["create", "admin", "--name", ""], "Name"),
        (["revoke"], "no token"),
        (["revoke", "9" * 40], "no token"),
    ]:
        with pytest.raises(CommandError, match=message):
            command(*arguments)


def test_a_token_stops_with_its_user():
    user = staff(SALES)
    secret = issue(Token(user=user, name="CRM"))
    user.is_active = False
    user.save()
    assert status(secret) == 401


def test_the_admin_shows_the_secret_once(admin_client, admin_user):
    page = admin_client.post(f"{TOKENS}add/", {"name": "CRM", "user": admin_user.pk})
    secret, token = re.search(r"adlot_[0-9a-f]{48}", page.text)[0], Token.objects.get()
    assert status(secret) == 200
    assert secret not in admin_client.get(f"{TOKENS}{token.pk}/change/").text
    admin_client.post(TOKENS, {"action": "revoke", "_selected_action": token.pk})
    assert status(secret) == 401


def test_only_a_superuser_reaches_the_tokens_of_others(client, admin_user):
    secret, user = issue(Token(user=admin_user, name="The boss’s")), staff(AD_OPERATIONS)
    client.force_login(user)
    assert client.get(TOKENS).status_code == 403
    user.user_permissions.set(Permission.objects.filter(codename__endswith="_token"))
    assert "The boss" not in client.get(TOKENS).text
    client.post(f"{TOKENS}add/", {"name": "Borrowed", "user": admin_user.pk})
    client.post(TOKENS, {"action": "revoke", "_selected_action": Token.objects.get().pk})
    assert status(secret) == 200
