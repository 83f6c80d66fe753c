"""Saving all that the booking page holds, in one transaction."""

from collections.abc import Iterable

from campaigns.locks import INVENTORY, locked
from campaigns.models import Advertiser, Contract, Creative
from campaigns.validation import validate
from desk.editing.clashes import clashes_refused
from desk.editing.stale import require_unchanged
from inventory.booking import book
from inventory.booking.requests import BookingRequest


def sell_contract(
    request: BookingRequest, new_advertiser: str = "", seen: Iterable[tuple[Creative, str]] = ()
) -> Contract:
    """Book `request`, for an advertiser who is new if one is named. A refusal writes nothing.

    `seen` has the fingerprints that the edited creatives had when the page was opened.
    """
    with clashes_refused(), locked(INVENTORY):
        for creative, fingerprint in seen:
            require_unchanged(creative, fingerprint)
        if new_advertiser:
            request.contract.advertiser = _advertiser(new_advertiser)
        return book(request.contract, request.creatives, request.removed)


def _advertiser(name: str) -> Advertiser:
    advertiser = Advertiser.objects.filter(name__iexact=name).first()
    if advertiser is None:
        advertiser = Advertiser(name=name)
        validate(advertiser)
        advertiser.save()
    return advertiser
