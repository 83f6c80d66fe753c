"""Saving all that the booking page holds, in one transaction."""

from collections.abc import Iterable
from datetime import date
from typing import TypeVar

from billing.prices import date_price
from campaigns.locks import INVENTORY, locked
from campaigns.models import Advertiser, Agency, Contract, Creative
from campaigns.validation import validate
from desk.editing.clashes import clashes_refused
from desk.editing.stale import require_unchanged
from inventory.booking import book
from inventory.booking.requests import BookingRequest

Party = TypeVar("Party", Advertiser, Agency)


def sell_contract(
    request: BookingRequest,
    new_advertiser: str = "",
    seen: Iterable[tuple[Creative, str]] = (),
    price_from: date | None = None,
) -> Contract:
    """Book `request`, for an advertiser who is new if one is named. A refusal writes nothing.

    `seen` has the fingerprints that the edited creatives had when the page was opened.
    `price_from` is the day from which its price holds, as in `billing.prices.date_price`.
    """
    with clashes_refused(), locked(INVENTORY):
        for creative, fingerprint in seen:
            require_unchanged(creative, fingerprint)
        if new_advertiser:
            request.contract.advertiser = named(Advertiser, new_advertiser)
        date_price(request.contract, price_from)
        return book(request.contract, request.creatives, request.removed)


def named(model: type[Party], name: str) -> Party:
    """The advertiser or agency of this name, in any case. A new one is saved."""
    party = model.objects.filter(name__iexact=name).first()
    if party is None:
        party = model(name=name)
        validate(party)
        party.save()
    return party
