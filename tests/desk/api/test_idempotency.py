from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.db import connection

from campaigns import clock
from campaigns.models import Contract
from desk.api.idempotency import KEPT
from desk.api.models import Receipt
from desk.api.tasks import clear_old_receipts
from desk.roles import SALES
from tests.desk.api.clients import client_of, outcome
from tests.desk.staff import staff

KEY = {"Idempotency-Key": "order-1"}


def test_a_retry_gets_the_first_answer(api, order):
    first = api.post("contracts/", order, headers=KEY)
    api.patch(f"contracts/{first.json()['id']}/", {"name": "Renamed"})
    retry = api.post("contracts/", dict(reversed(order.items())), headers=KEY)
    assert (retry.status_code, retry.content) == (201, first.content)
    assert (first.get("Idempotent-Replayed"), retry["Idempotent-Replayed"]) == (None, "true")
    assert Contract.objects.count() == 1


def test_a_key_is_for_one_request_of_one_user(api, order):
    api.post("contracts/", order, headers=KEY)
    other = order | {"name": "Other", "impressions": 1}
    assert outcome(api.post("contracts/", other, headers=KEY)) == (422, "key_reused")
    assert client_of(staff(SALES)).post("contracts/", other, headers=KEY).json()["name"] == "Other"


def test_a_refusal_does_not_use_the_key_up(api, order):
    assert api.post("contracts/", order | {"impressions": 10**6}, headers=KEY).status_code == 409
    assert api.post("contracts/", order, headers=KEY).status_code == 201


def test_bad_keys_book_nothing(api, order):
    for key in "", "x" * 256, "a\0b", "é":
        assert api.post("contracts/", order, headers={"Idempotency-Key": key}).status_code == 400
    assert not Contract.objects.exists()


def test_old_receipts_are_forgotten(api, order):
    api.post("contracts/", order, headers=KEY)
    now = clock.now()
    for age, left in (KEPT - timedelta(hours=1), 1), (KEPT + timedelta(hours=1), 0):
        with clock.simulated(lambda age=age: now + age):
            clear_old_receipts()
        assert Receipt.objects.count() == left


def at_once(bodies, headers):
    user = staff(SALES)
    clients, together = [client_of(user) for _ in bodies], Barrier(len(bodies), timeout=20)

    def post(client, body):
        try:
            together.wait()
            return client.post("contracts/", body, headers=headers)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(bodies)) as threads:
        return list(threads.map(post, clients, bodies))


@pytest.mark.django_db(transaction=True)
def test_simultaneous_retries_book_once(order):
    answers = at_once([order] * 6, KEY)
    assert {(a.status_code, a.json()["id"]) for a in answers} == {(201, Contract.objects.get().pk)}
    assert sum("Idempotent-Replayed" in answer for answer in answers) == 5


@pytest.mark.django_db(transaction=True)
def test_simultaneous_bookings_do_not_oversell(order):
    answers = at_once([order | {"name": name, "impressions": 2500} for name in "abcde"], {})
    assert sorted(answer.status_code for answer in answers) == [201, 201, 409, 409, 409]
