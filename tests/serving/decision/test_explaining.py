import pytest

from campaigns.models import Contract, Preferences
from inventory.booking.lifecycle import change_status
from serving.decision.eligibility import probabilities
from serving.decision.explaining import explain
from serving.decision.slots import Moment, read_slot
from serving.decision.snapshot import Snapshot
from tests.factories import booked, day, deliver, placement, text_ad, traffic
from tests.inventory.availability.test_deals import advertiser, sponsor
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


def test_sponsors_have_their_slots_first_even_past_their_estimate(time):
    traffic(10_000)
    placement(slots=2)
    deliver(sponsor(30, 0, 5, name="takeover", takeover=True), 10**6)
    sponsor(40, 0, 5, name="sponsor")
    booked(9000, 0, 5, name="goal")
    schedule()
    snapshot = Snapshot.load()
    [drawn] = probabilities(snapshot, explained().request, day(0)).values()

    assert {c.name: chance for c, chance in explained().chances} == pytest.approx(
        {"takeover": 0.3, "sponsor": 0.2, "goal": 0.5 * drawn}
    )


def test_a_full_takeover_is_the_reason_why_the_others_are_out(time):
    traffic(10_000)
    sponsor(100, 0, 0)
    booked(9000, 0, 5, name="goal")
    schedule()

    assert reasons() == {"goal": "It could run here, but sponsors leave it no slot."}


def test_a_cap_and_rivals_stand_beside_the_probability(time):
    traffic(10_000)
    Preferences(views_a_visitor=2).save()
    capped = booked(3000, 0, 5, frequency_cap=3, advertiser=advertiser("North", "banks"))
    booked(3000, 0, 5, advertiser=advertiser("South", "Banks"))
    schedule()

    assert explained().conditions[capped.pk] == [
        "Only for visitors who keep count, and at most 3 a day.",
        "Never on a page with South.",
    ]
