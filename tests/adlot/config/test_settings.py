import os
import runpy
from unittest import mock

import pytest
from django.core import checks
from django.test import override_settings

from adlot.config import secret, values
from adlot.config.environment import SettingError


@pytest.fixture
def home(tmp_path):
    return tmp_path / "home"


@pytest.fixture
def load(home):
    def read(**variables):
        with mock.patch.dict(os.environ, {"ADLOT_HOME": str(home)} | variables, clear=True):
            return runpy.run_module("adlot.settings")

    return read


pytestmark = pytest.mark.filterwarnings("ignore:'adlot.settings' found in sys.modules")


def test_the_defaults_are_safe_and_reading_them_creates_nothing(load, home):
    settings = load()

    assert settings["DEBUG"] is False
    assert settings["ALLOWED_HOSTS"] == ["127.0.0.1", "localhost", "[::1]"]
    assert settings["ADLOT_TRUSTED_PROXY"] == []
    assert settings["SECRET_KEY"] != load()["SECRET_KEY"]
    assert settings["DATABASES"]["default"]["NAME"] == str(home / "adlot.sqlite3")
    assert not home.exists()


def test_the_stored_secret_is_private_and_gives_way_to_the_variable(load, home):
    stored, given = secret.generate(), secret.generate()
    home.mkdir()
    secret.store(stored, home)

    assert (home / "secret").stat().st_mode & 0o777 == 0o600
    assert load()["SECRET_KEY"] == stored
    assert load(ADLOT_SECRET_KEY=given)["SECRET_KEY"] == given


def test_an_emptied_secret_is_not_replaced_quietly(load, home):
    home.mkdir()
    (home / "secret").touch()

    with pytest.raises(SettingError, match="home/secret is too weak"):
        load()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("ADLOT_ALLOWED_HOSTS", "https://ads.example.com"),
        ("ADLOT_ALLOWED_HOSTS", "ads.example.com:8000"),
        ("ADLOT_COUNTRY_HEADER", "CF IPCountry"),
        ("ADLOT_DEBUG", "maybe"),
        ("ADLOT_HOME", __file__),
        ("ADLOT_HOME", f"{__file__}/below"),
        ("ADLOT_LOG_FORMAT", "xml"),
        ("ADLOT_LOG_LEVEL", "loud"),
        ("ADLOT_MAIL_FROM", "nobody"),
        ("ADLOT_MAIL_FROM", "a@example.com\nBcc: b@example.com"),
        ("ADLOT_MAIL_URL", "imap://user:hunter2@example.com"),
        ("ADLOT_METRICS_TOKEN", "hunter2"),
        ("ADLOT_PUBLIC_URL", "ads.example.com"),
        ("ADLOT_PUBLIC_URL", "https://example.com/ads"),
        ("ADLOT_PUBLIC_URL", "https://example.com:port"),
        ("ADLOT_PUBLIC_URL", 'https://exa"mple.com'),
        ("ADLOT_PUBLIC_URL", "https://[::1"),
        ("ADLOT_SECRET_KEY", "hunter2"),
        ("ADLOT_STORAGE", "no.such.Storage"),
        ("ADLOT_STORAGE", "s3"),
        ("ADLOT_STORAGE_OPTIONS", "secret=hunter2"),
        ("ADLOT_STORAGE_OPTIONS", "[]"),
        ("ADLOT_TIME_ZONE", "Mars/Olympus"),
        ("ADLOT_TIME_ZONE", "Europe"),
        ("ADLOT_TIME_ZONE", "../UTC"),
        ("ADLOT_TIMEZONE", "UTC"),
        ("ADLOT_TRUSTED_PROXY", "nginx"),
        ("DATABASE_URL", "mysql://user:hunter2@localhost/adlot"),
        ("DATABASE_URL", "postgres://user:hunter2@localhost"),
        ("DATABASE_URL", "postgres://user:hunter2@localhost:port/adlot"),
        ("DATABASE_URL", "adlot"),
        ("REDIS_URL", "localhost:6379"),
        ("REDIS_URL", "redis://:hunter2@localhost/ads"),
    ],
)
def test_a_wrong_setting_is_named_and_no_password_is_repeated(load, name, value):
    with pytest.raises(SettingError, match=f"^{name}: ") as refused:
        load(**{name: value})
    assert "hunter2" not in str(refused.value)


def test_blank_and_foreign_variables_pass(load):
    settings = load(ADLOT_TIME_ZONE=" ", DATABASE_URL="", ADLOT_PORT="tcp://", ADLOT_HOST="x")
    assert settings["TIME_ZONE"] == "UTC"


@pytest.mark.parametrize(
    ("given", "origin", "host"),
    [
        ("https://Ads.Example.com:443/", "https://ads.example.com", "ads.example.com"),
        ("http://[2001:db8::1]:8000", "http://[2001:db8::1]:8000", "[2001:db8::1]"),
    ],
)
def test_the_public_address_is_an_allowed_host_and_origin(load, given, origin, host):
    settings = load(ADLOT_PUBLIC_URL=given)

    assert settings["ADLOT_PUBLIC_URL"] == origin
    assert settings["CSRF_TRUSTED_ORIGINS"] == [origin]
    assert host in settings["ALLOWED_HOSTS"]


@pytest.mark.parametrize(
    ("given", "message"),
    [("https://ads.example.com:8443", "another host"), ("http://frames.example", "https://")],
)
def test_the_creative_origin_stands_apart_and_is_as_secure(given, message):
    public = "https://ads.example.com"
    assert values.apart("https://Frames.example/", public) == "https://frames.example"
    with pytest.raises(ValueError, match=message):
        values.apart(given, public)


@pytest.mark.parametrize(("scheme", "clean"), [("https", True), ("http", False)])
def test_the_deployment_check_is_clean_behind_https(load, scheme, clean):
    settings = load(ADLOT_PUBLIC_URL=f"{scheme}://ads.example.com")
    security = ("SECURE_", "SESSION_", "CSRF_", "SECRET_", "ALLOWED_", "DEBUG")

    with override_settings(**{k: v for k, v in settings.items() if k.startswith(security)}):
        problems = checks.run_checks(tags=["security"], include_deployment_checks=True)

    assert (problems == []) == clean


def test_services_are_read_from_their_addresses(load):
    settings = load(
        DATABASE_URL="postgresql://ads:p%40ss@db.example:6432/adlot?sslmode=require",
        REDIS_URL="rediss://cache.example/2",
        ADLOT_MAIL_URL="smtp+starttls://ads%40example.com:p%2Fss@mail.example",
    )
    database = settings["DATABASES"]["default"]

    assert (database["HOST"], database["PASSWORD"]) == ("db.example", "p@ss")
    assert database["OPTIONS"]["sslmode"] == "require"
    assert settings["CELERY_BROKER_URL"] == "rediss://cache.example/2"
    mail = [settings[f"EMAIL_{key}"] for key in ("HOST_USER", "HOST_PASSWORD", "PORT", "USE_TLS")]
    assert mail == ["ads@example.com", "p/ss", 587, True]
