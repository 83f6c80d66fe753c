"""A clock that tests move, and contracts and counts on dates of 2027."""

from datetime import UTC, date, datetime
from decimal import Decimal

from billing.prices import date_price
from campaigns.delivery import Imported, insert_imported
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract
from campaigns.periods import Period
from inventory.booking import book
from tests.factories import booked, day, deliver, segment

APRIL, MAY, JUNE, JULY, AUGUST = (Period.parse_month(f"2027-0{n}") for n in range(4, 9))


class Calendar:
    def __init__(self, month, number):
        self.turn_to(month, number)

    def turn_to(self, month, number):
        self.now = datetime(2027, month, number, 12, tzinfo=UTC)


def on(month, number):
    """A date as the factories number it."""
    return (date(2027, month, number) - day(0)).days


def sold(price, goal=10**6, pricing="cpm", **fields):
    """A contract for May to August that claims nothing, and so needs no traffic."""
    terms = {"status": "completed", "pricing": pricing, "price": Decimal(price), **fields}
    return booked(goal, on(5, 1), on(8, 31), **terms)


def shown(contract, impressions, month, number, clicks=0):
    deliver(contract, impressions, clicks, on=on(month, number))


def imported(contract, impressions, month, number, clicks=0):
    where = segment(placement="default")
    insert_imported(
        [Imported(date(2027, month, number), contract.pk, "", where, impressions, clicks)]
    )


def edit(contract, since=None, **fields):
    with locked(INVENTORY):
        current = Contract.objects.get(pk=contract.pk)
        for name, value in fields.items():
            setattr(current, name, value)
        date_price(current, since)
        return book(current)
