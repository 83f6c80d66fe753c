"""A booking uses the flow of the quote before it, but only while that is safe."""

import pytest

from engine import availability
from inventory.booking.errors import Oversold
from inventory.booking.writing import book
from tests import factories as make

pytestmark = pytest.mark.django_db


@pytest.fixture
def first():
    make.traffic(1000)
    contract = make.booked(6000, 0, 9)
    make.deliver(contract, 100)
    return contract


@pytest.fixture
def solves(monkeypatch):
    calls, solve = [], availability.sampled_flow
    monkeypatch.setattr(availability, "sampled_flow", lambda *a: calls.append(a) or solve(*a))
    return calls


def test_deliveries_since_the_quote_need_no_new_solve(first, solves):
    offered = make.available(0, 9)
    make.deliver(first, 50)

    make.booked(offered, 0, 9)

    assert len(solves) == 1


def test_what_was_delivered_since_the_quote_can_be_booked_too(first):
    offered = make.available(0, 9)
    make.deliver(first, 50)

    assert make.booked(offered + 50, 0, 9).pk


def raise_goal(contract):
    contract.impressions += 1
    book(contract)


def shorten(contract):
    contract.end = make.day(8)
    book(contract)


@pytest.mark.parametrize(
    ("change", "days"),
    [
        (raise_goal, (0, 9)),
        (shorten, (0, 7)),
        (lambda _: make.booked(1, 0, 9), (0, 9)),
        (lambda _: make.traffic(999), (0, 9)),
    ],
)
def test_a_quote_that_a_change_has_outdated_is_refused(first, change, days):
    offered = make.available(*days)
    change(first)

    with pytest.raises(Oversold):
        make.booked(offered, *days)
