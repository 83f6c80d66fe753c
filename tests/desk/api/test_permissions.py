import pytest
from django.contrib.auth.models import Permission

from campaigns.models import Constraint
from desk.api.urls import router
from desk.roles import AD_OPERATIONS, FINANCE, SALES, VIEWER
from tests.desk.api.clients import Client, client_of, outcome
from tests.desk.staff import staff
from tests.factories import booked

pytestmark = pytest.mark.django_db
SELLING = {"advertisers", "agencies", "orders", "constraints", "contracts", "creatives"}


def operations():
    """Every method of every address, on an id that does not exist."""
    for route in router.urls:
        path = str(route.pattern).strip("^$").replace("(?P<pk>[0-9]{1,18})", "999")
        methods = getattr(route.callback, "actions", {})
        yield from ((method, path) for method in list(methods) if method != "head")


def permitted(client):
    return {
        (method, path)
        for method, path in operations()
        if getattr(client, method)(path).status_code not in (401, 403)
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("role", "writable"),
    [
        (VIEWER, set()),
        (SALES, SELLING),
        (AD_OPERATIONS, SELLING | {"placements", "runs", "traffic"}),
    ],
)
def test_each_role_reads_everything_and_writes_its_own_part(role, writable):
    expected = {(m, p) for m, p in operations() if m == "get" or p.split("/")[0] in writable}
    assert ("get", "contracts/999/") in expected
    assert permitted(client_of(staff(role))) == expected


def test_finance_reads_everything_and_closes_months():
    reading = {(method, path) for method, path in operations() if method == "get"}
    assert permitted(client_of(staff(FINANCE))) == reading | {("post", "statements/close/")}


def test_strangers_and_staff_with_no_role_get_nothing():
    assert permitted(Client()) == permitted(client_of(staff(None))) == set()
    response = Client().get("")
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


def test_a_read_only_token_only_reads(admin_user):
    reading = {(method, path) for method, path in operations() if method == "get"}
    assert permitted(client_of(admin_user, read_only=True)) == reading


def test_adding_contracts_allows_neither_steps_nor_creatives(order):
    user = staff(VIEWER)
    user.user_permissions.add(Permission.objects.get(codename="add_contract"))
    api = client_of(user)
    with_ad = order | {"creatives": [{"kind": "text", "text": "Hello"}]}
    assert "add_creative" in api.post("contracts/", with_ad).json()["detail"]
    sold = api.post("contracts/", order).json()
    assert outcome(api.post(f"contracts/{sold['id']}/cancel/")) == (403, "permission_denied")


def test_a_session_reads_but_writes_only_with_its_csrf_token(admin_user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(admin_user)
    assert client.get("contracts/").status_code == 200
    assert client.post("advertisers/", {"name": "Forged"}).status_code == 403


def test_a_seller_cannot_leave_contracts_short(order):
    saved = Constraint.objects.create(name="Fans", targeting="section=sports")
    booked(5000, constraint=saved)
    api, path = client_of(staff(SALES)), f"constraints/{saved.pk}/"
    narrowed = api.patch(f"{path}?accept_shortfall=true", {"targeting": "section=news"})
    assert outcome(narrowed) == (403, "permission_denied")
    assert api.patch(path, {"name": "Sport"}).json()["targeting"] == "section=sports"
