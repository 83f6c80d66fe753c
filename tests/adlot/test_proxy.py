from ipaddress import ip_network

import pytest

from adlot.proxy import trusted_proxy

PROXY, VISITOR, OTHER = "192.0.2.1", "198.51.100.7", "203.0.113.9"


@pytest.fixture(autouse=True)
def behind_a_proxy(settings):
    settings.ADLOT_TRUSTED_PROXY = [ip_network("192.0.2.0/24")]
    settings.SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")


@pytest.mark.parametrize(
    ("peer", "forwarded", "client", "secure"),
    [
        (PROXY, VISITOR, VISITOR, True),
        (f"::ffff:{PROXY}", VISITOR, VISITOR, True),
        (PROXY, f"{OTHER}, {VISITOR}, 192.0.2.2", VISITOR, True),
        (PROXY, "unknown", PROXY, True),
        (PROXY, "", PROXY, True),
        (VISITOR, OTHER, VISITOR, False),
    ],
)
def test_only_a_trusted_proxy_is_believed(rf, peer, forwarded, client, secure):
    headers = {"X-Forwarded-For": forwarded, "X-Forwarded-Proto": "https"}

    request = trusted_proxy(lambda request: request)(rf.get("/", headers=headers, REMOTE_ADDR=peer))

    assert (request.META["REMOTE_ADDR"], request.is_secure()) == (client, secure)


def test_wrong_passwords_lock_a_login_for_that_visitor_alone(client, admin_user, settings):
    settings.AXES_ENABLED = True

    def attempt(visitor, password):
        form = {"username": admin_user.username, "password": password}
        forwarded = {"REMOTE_ADDR": PROXY, "HTTP_X_FORWARDED_FOR": visitor}
        return client.post("/admin/login/", form, **forwarded).status_code

    assert [attempt(VISITOR, "wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert attempt(VISITOR, "password") == 429
    assert attempt(OTHER, "password") == 302


def test_an_unknown_host_is_told_which_setting_to_change(client, settings):
    settings.ALLOWED_HOSTS = ["localhost"]

    response = client.get("/admin/", headers={"Host": "ads.example.com"})

    assert response.status_code == 400
    assert b"ADLOT_ALLOWED_HOSTS" in response.content
