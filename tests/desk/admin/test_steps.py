import pytest
from django.urls import reverse

from campaigns import clock
from campaigns.models import Contract
from desk.selling.steps import next_steps
from inventory.booking.lifecycle import change_status
from tests.desk.admin.posts import errors
from tests.factories import available, booked, contract, day

pytestmark = pytest.mark.usefixtures("sections")


def step(sold, status):
    return reverse("admin:campaigns_contract_status", args=[sold.pk, status])


def test_a_contract_goes_from_draft_to_cancelled(admin_client):
    sold = booked(status="draft")
    admin_client.post(step(sold, "held"), {"hold_until": day(2)})
    assert Contract.objects.get().hold_until == clock.end_of(day(2))
    for status, left in ("booked", 9000), ("paused", 9000), ("cancelled", 10_000):
        admin_client.post(step(sold, status))
        assert (Contract.objects.get().status, available()) == (status, left)


def test_opening_the_page_changes_nothing(admin_client):
    assert "Cancel the contract" in admin_client.get(step(booked(), "cancelled")).text
    assert Contract.objects.get().status == "booked"


def test_booking_a_draft_is_checked(admin_client):
    draft = booked(6000, status="draft")
    booked(6000)
    assert "Only 4,000" in errors(admin_client.post(step(draft, "booked")))["__all__"]


def test_an_old_resume_button_does_not_revive_a_cancelled_contract(admin_client):
    paused = booked(status="paused")
    change_status(paused.pk, Contract.Status.CANCELLED)
    response = admin_client.post(step(paused, "booked"), {"version": paused.version})
    assert "was changed" in errors(response)["__all__"]


def test_a_step_to_no_known_status_is_not_found(admin_client):
    draft = booked(status="draft")
    assert admin_client.post(step(draft, "sold")).status_code == 404


def test_a_flight_that_is_over_is_not_offered_for_booking():
    over = contract(first=-9, last=-1, status="cancelled")
    assert [each.label for each in next_steps(over)] == ["Back to draft"]
