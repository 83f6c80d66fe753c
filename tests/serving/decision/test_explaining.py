import pytest

from campaigns.models import Contract
from inventory.booking.lifecycle import change_status
from serving.decision.explaining import explain
from serving.decision.slots import Moment, read_slot
from serving.decision.snapshot import Snapshot
from tests.factories import booked, day, deliver, placement, text_ad, traffic
from tests.serving.rig import schedule

pytestmark = pytest.mark.django_db


def explained():
    snapshot = Snapshot.load()
    return explain(snapshot, read_slot(snapshot, {}), Moment(day(0), 12, "afternoon"))


def reasons():
    return {contract.name: reason for contract, reason in explained().absences}


def test_every_contract_has_a_probability_or_a_reason(time):
    traffic({"placement=default": 10_000, "placement=wide": 10_000})
    placement(width=300, height=250)
    booked(5000, 0, 5, name="running")
    booked(100, 2, 5, name="later")
    booked(100, 0, 5, "daypart=evening", name="evening")
    booked(100, 0, 5, name="wide", creatives=[text_ad(width=728, height=90)])
    done, paused = booked(100, 0, 5, name="done"), booked(100, 0, 5, name="paused")
    schedule()
    deliver(done, 100)
    change_status(paused.pk, Contract.Status.PAUSED)
    booked(100, 0, 5, name="new")
    [(contract, probability)] = explained().chances
    assert (contract.name, explained().filler) == ("running", pytest.approx(1 - probability))
    assert reasons() == {
        "new": "It could run here, but it is not in the schedule for this day yet.",
        "done": "It has reached its goal of 100 impressions.",
        "evening": "It targets daypart evening, and this request has afternoon.",
        "later": "It starts on 7 May 2027.",
        "paused": "Its status is paused.",
        "wide": "It has no active creative that fits this placement.",
    }


def test_no_schedule_and_no_placement_are_reasons_too(time):
    traffic(1000)
    booked(100, 0, 5, name="A")
    assert reasons() == {"A": "No schedule has been published yet."}
    placement(active=False)
    assert reasons() == {"A": "The placement is switched off."}
