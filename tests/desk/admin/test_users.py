from django.contrib.auth.models import Group, User
from django.utils.html import strip_tags

from desk.roles import SALES, create_roles
from tests.desk.admin.posts import ADD, shown, url_of


def test_a_new_user_with_a_role_can_sign_in_and_work(admin_client, client):
    create_roles()
    password = "correct horse battery"
    page = {"username": "seller", "password1": password, "password2": password}
    admin_client.post("/admin/auth/user/add/", page | {"groups": Group.objects.get(name=SALES).pk})
    url = url_of(User.objects.get(username="seller"))
    assert admin_client.post(url, shown(admin_client.get(url))).status_code == 302
    assert client.login(username="seller", password=password)
    assert client.get(ADD).status_code == 200


def test_saving_a_role_untouched_keeps_its_permissions(admin_client):
    create_roles()
    for role in Group.objects.all():
        before = set(role.permissions.all())
        assert (
            admin_client.post(url_of(role), shown(admin_client.get(url_of(role)))).status_code
            == 302
        )
        assert set(role.permissions.all()) == before


def test_roles_are_not_called_groups(admin_client):
    create_roles()
    for url in "/admin/auth/group/", "/admin/auth/group/add/", "/admin/auth/user/":
        words = strip_tags(admin_client.get(url).text).lower().split()
        assert "roles" in words
        assert "groups" not in words
