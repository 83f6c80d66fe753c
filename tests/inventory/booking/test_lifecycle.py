from datetime import timedelta

import pytest

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Contract
from inventory.booking.errors import Oversold
from inventory.booking.lifecycle import (
    change_status,
    complete_ended,
    delete_contract,
    remove_creative,
    save_creative,
)
from tests.factories import booked, deliver, placement, text_ad, traffic

pytestmark = pytest.mark.django_db

Status = Contract.Status


def test_a_cancelled_contract_comes_back_only_if_it_still_fits():
    traffic(1000)
    first = booked(8000)
    change_status(first.pk, Status.CANCELLED)
    booked(5000)
    with pytest.raises(Oversold):
        change_status(first.pk, Status.BOOKED)


def test_a_draft_is_paused_only_if_it_fits():
    traffic(1000)
    with pytest.raises(Oversold):
        change_status(booked(10_001, status="draft").pk, Status.PAUSED)


def test_creatives_that_a_contract_depends_on_stay():
    placement("top", width=728, height=90)
    placement("side", width=300, height=250)
    traffic({"placement=top": 600, "placement=side": 400})
    wide, square = text_ad(width=728, height=90), text_ad(width=300, height=250)
    sold = booked(9000, creatives=[wide, square], name="Spring")
    with pytest.raises(Oversold, match="“Spring” needs 9,000"):
        remove_creative(wide)
    square.active = False
    with pytest.raises(Oversold):
        save_creative(square)
    save_creative(text_ad(contract=sold))
    remove_creative(wide)
    assert sold.creatives.count() == 2
    assert Contract.objects.get().version == sold.version


def test_what_has_been_delivered_is_not_deleted():
    traffic(1000)
    shown, unshown = booked(), booked()
    deliver(shown, 5, creative=shown.creatives.get())
    with pytest.raises(Refusal, match="Cancel it instead"):
        delete_contract(shown)
    with pytest.raises(Refusal, match="Switch it off instead"):
        remove_creative(shown.creatives.get())
    delete_contract(unshown)
    assert Contract.objects.get() == shown


def test_ended_contracts_are_completed():
    traffic(1000)
    short, long = booked(1, 1, 2), booked(1, 1, 9)
    later = clock.now() + timedelta(days=4)
    with clock.simulated(lambda: later):
        complete_ended()
    statuses = dict(Contract.objects.values_list("pk", "status"))
    assert statuses == {short.pk: "completed", long.pk: "booked"}
