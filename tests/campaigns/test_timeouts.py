"""Whoever holds a lock or has stopped answering, nobody waits long, and each is told why."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import pytest
from django.db import OperationalError, connection, transaction

from campaigns.locks import EVENTS, INVENTORY, locked
from campaigns.models import Advertiser, Placement
from campaigns.timeouts import PAGE, UNLIMITED, explain, limited
from tests.desk.api.clients import client_of
from tests.network import Relay
from tests.sites import POSTGRES, wait_for

pytestmark = pytest.mark.django_db(transaction=True)
on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL")
#: A test that would wait for ever gives up after this many seconds.
FOR_EVER = 20


def ask(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchone()[0]


@contextmanager
def silent_holder(name):
    """Another node takes a lock, writes, and says no more. Yields what becomes of it."""
    holding, done = Event(), Event()

    def hold():
        try:
            with locked(name):
                Advertiser.objects.create(name="Half done")
                holding.set()
                done.wait(FOR_EVER)
                Advertiser.objects.create(name="Done")
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        outcome = pool.submit(hold)
        assert holding.wait(FOR_EVER)
        try:
            yield outcome
        finally:
            done.set()


def gets(name):
    try:
        with locked(name):
            return True
    except OperationalError:
        return False


@pytest.fixture
def relay(monkeypatch):
    """The test's connection goes through it."""
    with Relay(POSTGRES) as relay:
        connection.close()
        monkeypatch.setitem(connection.settings_dict, "PORT", relay.port)
        yield relay
        connection.close()


@contextmanager
def frozen_for_long(relay):
    """Thaws in the end, so that a missing limit fails a test and does not hang it."""
    began, done = Event(), Event()

    def freeze():
        with relay.frozen():
            began.set()
            done.wait(FOR_EVER)

    with ThreadPoolExecutor() as pool:
        pool.submit(freeze)
        began.wait()
        try:
            yield
        finally:
            done.set()


@on_postgresql
@pytest.mark.parametrize(("name", "timeout"), [(INVENTORY, 1), (EVENTS, 4)])
def test_a_silent_node_loses_its_lock_and_its_work(settings, name, timeout):
    settings.ADLOT_DATABASE_TIMEOUT = timeout

    with silent_holder(name) as outcome:
        wait_for(lambda: gets(name), seconds=3)
        assert not outcome.done()

    assert isinstance(outcome.exception(), OperationalError)
    assert not Advertiser.objects.exists()


@on_postgresql
def test_the_lock_of_serving_is_brief_inside_another_transaction_too(settings):
    settings.ADLOT_DATABASE_TIMEOUT = 80
    limit = "SHOW idle_in_transaction_session_timeout"

    with locked(INVENTORY):
        assert ask(limit) == "80s"
        with locked(EVENTS):
            assert ask(limit) == "20s"
    with limited(UNLIMITED), transaction.atomic():
        assert ask(limit) == "0"
    # Nothing is left for the next client of a pooled session.
    assert ask("SHOW lock_timeout") == ask(limit) == "0"


@on_postgresql
def test_work_that_was_undone_for_its_length_names_the_setting(settings):
    settings.ADLOT_DATABASE_TIMEOUT = 0.2

    def long_solve():
        with transaction.atomic(), locked(INVENTORY):
            time.sleep(0.6)
            Advertiser.objects.create(name="Late")

    with pytest.raises(OperationalError) as failure:
        long_solve()

    assert "longer than ADLOT_DATABASE_TIMEOUT allows" in explain(failure.value)
    assert not Advertiser.objects.exists()


@pytest.fixture
def impatient(settings):
    """Call it to give up on a lock soon. Whoever holds one by then keeps it."""

    def shorten():
        settings.ADLOT_DATABASE_TIMEOUT = 1
        if connection.vendor == "sqlite":
            ask("PRAGMA busy_timeout = 100")

    yield shorten
    connection.close()


def test_pages_and_the_api_say_that_the_database_is_busy(admin_client, admin_user, impatient):
    client = client_of(admin_user)
    busy = "has kept the database busy for too long. Nothing was saved."
    assert client.get("placements/").status_code == 200

    with silent_holder(INVENTORY):
        impatient()
        api = client.post("placements/", {"name": "top"}, format="json")
        form = admin_client.post(
            "/admin/campaigns/placement/add/", {"name": "top", "slots": 1, "active": "on"}
        )

    assert (api.status_code, api["Retry-After"]) == (503, "5")
    assert busy in api.json()["detail"]
    assert busy in form.text
    assert not Placement.objects.exists()


@on_postgresql
@pytest.mark.parametrize("within", [transaction.atomic, lambda: limited(PAGE)])
def test_a_statement_past_its_limit_is_stopped_on_the_server(settings, within):
    settings.ADLOT_DATABASE_TIMEOUT = 0.5

    with pytest.raises(OperationalError), limited(PAGE), within():
        ask(f"SELECT pg_sleep({FOR_EVER})")

    connection.close()
    asleep = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
    wait_for(lambda: not ask(f"{asleep} AND wait_event = 'PgSleep'"), seconds=5)


@on_postgresql
def test_a_page_says_that_a_frozen_database_is_not_answering(admin_client, relay, settings):
    address = "/admin/campaigns/advertiser/"
    assert admin_client.get(address).status_code == 200
    settings.ADLOT_DATABASE_TIMEOUT = 0.5

    with frozen_for_long(relay):
        page = admin_client.get(address)

    assert (page.status_code, page["Retry-After"]) == (503, "5")
    assert "The database is not answering" in page.text
    settings.ADLOT_DATABASE_TIMEOUT = 600
    connection.close_if_unusable_or_obsolete()  # As a real request does.
    assert admin_client.get(address).status_code == 200


@on_postgresql
def test_the_check_before_a_request_finds_a_lost_connection(relay, settings):
    assert ask("SELECT 1") == 1
    settings.ADLOT_DATABASE_TIMEOUT = 2

    with frozen_for_long(relay):
        assert not connection.is_usable()


@on_postgresql
def test_both_ends_send_keepalives():
    assert ask("SHOW tcp_keepalives_idle") == "10"
    assert ask("SHOW tcp_user_timeout") == "25000"
    with socket.fromfd(connection.connection.fileno(), socket.AF_INET, socket.SOCK_STREAM) as end:
        assert end.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE) == 10
        assert end.getsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT) == 25_000
