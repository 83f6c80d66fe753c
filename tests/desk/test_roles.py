import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import Group, Permission
from django.urls import reverse

from adlot.theme import MENU
from campaigns.models import Attribute, Constraint, Contract, HouseAd, Placement
from desk.roles import AD_OPERATIONS, FINANCE, PERMISSIONS, ROLES, SALES, VIEWER, create_roles
from inventory.models import Adjustment
from tests.desk.admin.posts import url_of
from tests.desk.staff import staff
from tests.factories import booked, day, traffic

pytestmark = pytest.mark.django_db

SELLING = {"advertiser", "contract", "creative", "constraint"}
WRITES = {
    SALES: SELLING,
    AD_OPERATIONS: SELLING | {"placement", "attribute", "housead", "adjustment"},
    VIEWER: set(),
    FINANCE: set(),
}


@pytest.fixture
def rows():
    traffic({"section=news": 1000})
    sold = booked()
    return [
        *(sold, sold.advertiser, sold.creatives.get()),
        *(Placement.objects.get(), Attribute.objects.get()),
        Constraint.objects.create(name="News", targeting="section=news"),
        HouseAd.objects.create(kind="text", text="Subscribe"),
        Adjustment.objects.create(reason="Event", start=day(1), end=day(2), factor=2),
    ]


def test_creating_the_roles_again_keeps_what_the_publisher_added():
    create_roles()
    viewer = Group.objects.get(name=VIEWER)
    viewer.permissions.add(Permission.objects.get(codename="add_advertiser"))
    before = set(viewer.permissions.all())
    create_roles()
    assert (Group.objects.count(), set(viewer.permissions.all())) == (4, before)


def test_every_admin_is_in_the_table_or_left_to_superusers():
    registered = {model._meta.label_lower for model in admin.site._registry}
    # The pages of serving.decision ask for the permissions of contracts and placements.
    others = {"auth.user", "auth.group", "api.token", "serving.decision"}
    assert registered - set(PERMISSIONS) == others
    assert all(map(apps.get_model, PERMISSIONS))


def test_a_viewer_can_open_every_form(client, rows):
    client.force_login(staff(VIEWER))
    assert {client.get(url_of(row)).status_code for row in rows} == {200}


@pytest.mark.parametrize("role", ROLES)
def test_a_role_writes_only_its_own(client, rows, role):
    user = staff(role)
    client.force_login(user)
    for row in rows:
        app, name = row._meta.app_label, row._meta.model_name
        if name in WRITES[role]:
            assert user.has_perms([f"{app}.{verb}_{name}" for verb in ("add", "change", "delete")])
        else:
            urls = reverse(f"admin:{app}_{name}_add"), url_of(row), url_of(row, "delete")
            assert {client.post(url).status_code for url in urls} == {403}, name


def test_the_menu_offers_a_role_exactly_the_pages_that_it_can_open(client):
    everything = {reverse(entry.url_name) for entries in MENU.values() for entry in entries}
    opened = set()
    for role in VIEWER, SALES, AD_OPERATIONS:  # Each has all the rights of the one before.
        client.force_login(staff(role))
        menu = client.get("/admin/campaigns/segment/").context["sidebar_navigation"]
        offered = {item["link"] for group in menu for item in group["items"]}
        assert offered > opened
        for url in everything - opened:
            assert client.get(url, follow=True).status_code == (200 if url in offered else 403), url
        opened = offered


def test_a_viewer_takes_no_step(client, rows):
    client.force_login(staff(VIEWER))
    pause = reverse("admin:campaigns_contract_status", args=[rows[0].pk, "paused"])
    assert client.post(pause).status_code == 403
    client.post("/admin/campaigns/contract/", {"action": "pause", "_selected_action": rows[0].pk})
    assert Contract.objects.get().status == "booked"


def test_the_panel_is_shut_to_strangers_and_to_staff_without_a_role(client, django_user_model):
    urls = [f"/admin/campaigns/contract/{view}/" for view in ("quote", "breakdown", "1/importance")]
    assert all("/login/" in client.get(url).url for url in urls)
    client.force_login(django_user_model.objects.create_user("new", is_staff=True))
    assert {client.get(url).status_code for url in urls} == {403}
