from datetime import timedelta

import pytest

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Constraint, Contract, Creative
from engine.flow import MaxFlowGraph, SolverError
from inventory.booking import book, book_together, room
from inventory.booking.errors import BookingsRefused, Oversold, Stale
from inventory.booking.requests import BookingRequest
from tests.factories import available, booked, contract, day, deliver, placement, text_ad, traffic

pytestmark = pytest.mark.django_db

SECTIONS = {"section=sports": 600, "section=news": 400}


def edited(stored, **fields):
    fresh = Contract.objects.get(pk=stored.pk)
    for name, value in fields.items():
        setattr(fresh, name, value)
    return fresh


def test_the_last_impression_sells_and_the_next_does_not():
    traffic(SECTIONS)
    booked(4000, targeting="section=sports", name="First")
    with pytest.raises(Oversold) as refusal:
        booked(2001, targeting="section=sports")
    assert refusal.value.available == 2000
    assert str(refusal.value).startswith("Only 2,000 impressions are left on section sports from ")
    assert "competes with “First”" in str(refusal.value)
    assert (Contract.objects.count(), Creative.objects.count()) == (1, 1)
    booked(2000, targeting="section=sports")
    assert available(targeting="section=sports") == 0


@pytest.mark.parametrize(
    ("fields", "field", "message"),
    [
        ({"first": 5, "last": 4}, "end", "before the start"),
        ({"first": -9, "last": -1}, "end", "is past"),
        ({"last": 31}, "end", "forecast horizon"),
        ({"last": 100_000, "status": "draft"}, "end", "year must be"),
        ({"impressions": 0}, "impressions", "1 or more"),
        ({"impressions": -5}, "impressions", "1 or more"),
        ({"importance": 0}, "importance", "above 0"),
        ({"targeting": "colour=red"}, "targeting", "no attribute “colour”"),
        ({"targeting": "section=arts"}, "targeting", "no section “arts”"),
        ({"targeting": "section=news; section=sports"}, "targeting", "matches no traffic"),
        ({"status": "held"}, "hold_until", "until when"),
        ({"name": "a\x00b"}, "name", "cannot be stored"),
    ],
)
def test_bad_input_names_its_field_and_writes_nothing(fields, field, message):
    traffic(SECTIONS)
    with pytest.raises(Refusal, match=message) as refusal:
        booked(**fields)
    assert refusal.value.field == field
    assert not Contract.objects.exists()


def test_a_draft_needs_no_traffic_and_claims_none():
    draft = booked(50_000, status="draft")
    traffic(1000)
    assert available() == 10_000
    with pytest.raises(Oversold):
        book(edited(draft, status="booked"))


def test_a_hold_claims_until_it_lapses_with_no_job():
    traffic(1000)
    until = clock.now() + timedelta(seconds=30)
    hold = booked(8000, 2, 11, status="held", hold_until=until)
    assert available(2, 11) == 2000
    with clock.simulated(lambda: until):
        start = (hold.start - clock.today()).days
        assert available(start, start + 9) == 10_000
        booked(5000, start, start + 9)
        with pytest.raises(Oversold):
            book(edited(hold, status="booked"))


@pytest.mark.parametrize(
    ("status", "left"), [("paused", 2000), ("cancelled", 10_000), ("completed", 10_000)]
)
def test_what_each_status_claims(status, left):
    traffic(1000)
    book(edited(booked(8000), status=status))
    assert available() == left


def test_only_what_is_still_to_deliver_is_claimed():
    traffic(1000, range(1, 11))
    running = booked(14_000, -5, 10, delivered_elsewhere=5000)
    deliver(running, 2000)
    deliver(running, 900, on=None)
    assert available() == 3000


@pytest.mark.parametrize(
    "change",
    [
        lambda: {"impressions": 10_001},
        lambda: {"end": day(8)},
        lambda: {"start": day(3)},
        lambda: {"targeting": "section=sports"},
    ],
)
def test_every_way_of_raising_a_claim_is_checked(change):
    traffic(SECTIONS)
    with pytest.raises(Oversold):
        book(edited(booked(9000), **change()))


@pytest.mark.parametrize(
    "change",
    [
        lambda: {"impressions": 5500},
        lambda: {"end": day(11)},
        lambda: {"targeting": ""},
        lambda: {"impressions": 5400, "end": day(9)},
        lambda: {"name": "Renamed", "status": "paused"},
    ],
)
def test_a_claim_can_be_lowered_even_in_a_short_book(change):
    traffic(SECTIONS)
    sold = booked(6000, targeting="section=sports")
    traffic({"section=sports": 100, "section=news": 100})
    assert book(edited(sold, **change())).version == 2


def test_a_short_book_is_not_made_shorter():
    traffic(1000)
    sold = booked(10_000)
    traffic(500)
    with pytest.raises(Oversold):
        book(edited(sold, end=day(9)))


def test_a_creatives_size_limits_the_claim():
    placement("top", width=728, height=90)
    placement("side", width=300, height=250)
    traffic({"placement=top": 600, "placement=side": 400})
    with pytest.raises(Oversold, match="Only 4,000"):
        booked(5000, creatives=[text_ad(width=300, height=250)])
    with pytest.raises(Refusal, match="takes a creative of 1 × 1"):
        booked(5, creatives=[text_ad(width=1, height=1)])
    booked(4000, creatives=[text_ad(width=300, height=250)])
    assert available(targeting="placement=side") == 0


def test_a_stale_form_does_not_overwrite():
    traffic(1000)
    sold = booked()
    first, second = edited(sold, impressions=2000), edited(sold, notes="mine")
    book(first)
    with pytest.raises(Stale):
        book(second)
    assert Contract.objects.get().impressions == 2000


def test_a_solver_failure_refuses_the_booking(monkeypatch):
    def fail(self):
        raise SolverError("It ran out of memory.")

    traffic(1000)
    monkeypatch.setattr(MaxFlowGraph, "solve", fail)
    with pytest.raises(Refusal, match="could not be checked"):
        booked()
    assert not Contract.objects.exists()


def test_a_batch_is_booked_in_order_or_not_at_all():
    traffic(1000)
    sizes = [3000, 3000, 5000, 1000, 0, 2000, 1001]
    with pytest.raises(BookingsRefused) as refused:
        book_together([BookingRequest(contract(size)) for size in sizes])
    refusals = refused.value.refusals
    assert list(refusals) == [2, 4, 6]
    assert (refusals[2].available, refusals[6].available) == (4000, 1000)
    assert not Contract.objects.exists()
    book_together([BookingRequest(contract(size)) for size in (3000, 3000, 1000, 3000)])
    assert available() == 0


@pytest.mark.parametrize("order", [1, -1])
def test_an_edit_in_a_batch_cannot_take_what_another_keeps(order):
    traffic(SECTIONS)
    wide, sports = booked(4000), booked(6000, targeting="section=sports")
    edits = [edited(wide, targeting="section=sports"), edited(sports, notes="Paid")]
    with pytest.raises(BookingsRefused, match="No impressions are left on section sports"):
        book_together([BookingRequest(edit) for edit in edits[::order]])


def test_saved_targeting_that_names_a_lost_daypart_is_not_booked():
    traffic(1000)
    saved = Constraint.objects.create(name="Awake", targeting="daypart!=small hours")
    with pytest.raises(Refusal, match="no daypart “small hours”"):
        booked(constraint=saved)


def test_a_batch_may_not_repeat_a_name():
    traffic(1000)
    with pytest.raises(BookingsRefused, match="Two contracts are named"):
        book_together(
            [BookingRequest(contract(name="Spring")), BookingRequest(contract(name="SPRING"))]
        )


def test_the_limit_on_contracts(monkeypatch):
    monkeypatch.setattr(room, "MAX_CONTRACTS", 2)
    traffic(1000)
    booked(), booked()
    with pytest.raises(Refusal, match="At most 2 contracts"):
        booked()
