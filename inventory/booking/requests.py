"""A new or edited contract on its way to being booked, and the checks that need no forecast."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from campaigns import clock
from campaigns.ads import prepare_ad
from campaigns.errors import Refusal
from campaigns.models import Contract, Creative, Order
from campaigns.models.contract import GOAL_AND_SHARE
from campaigns.validation import validate
from campaigns.vocabulary import Vocabulary
from campaigns.wording import long_date
from inventory.availability.enquiry import Enquiry
from inventory.booking.errors import Stale
from inventory.traffic.rendering import AdVerdicts

Status = Contract.Status


@dataclass(frozen=True)
class BookingRequest:
    """A contract as it is to be, not yet saved."""

    contract: Contract
    #: New and changed creatives. Stored ones that are not named stay as they are.
    creatives: Sequence[Creative] = ()
    removed: Sequence[Creative] = ()


@dataclass(frozen=True)
class Claim:
    enquiry: Enquiry
    #: The impressions still to deliver. A sponsorship needs none.
    need: int
    #: The impressions that its creatives get from one of the supply.
    render_rate: float = 1


@dataclass(frozen=True)
class ClaimChange:
    """A valid request, with the claim that its contract had and the one it will have."""

    request: BookingRequest
    stored: Contract | None
    old: Claim | None
    new: Claim | None


def examine(request: BookingRequest, vocabulary: Vocabulary, now: datetime) -> ClaimChange:
    """Validate a request against what is stored. To write it, the caller holds the inventory lock.

    A completed contract that is given more days, up to today or later, is booked again.
    """
    contract, stored = request.contract, _stored(request.contract)
    contract.name = " ".join(contract.name.split())
    if contract.status != Status.HELD:
        contract.hold_until = None
    if contract.is_sponsorship:
        _check_sponsorship(contract, stored)
    validate(contract, exclude=["impressions"] if contract.is_sponsorship else [])
    if contract.advertiser.pk:
        contract.advertiser.refresh_from_db(fields=["category"])  # It may have changed since.
    _check_order(contract)
    if stored and stored.status == contract.status == Status.COMPLETED:
        extended = contract.end > stored.end and contract.end >= clock.local(now).date()
        contract.status = Status.BOOKED if extended else Status.COMPLETED
    contract.targeting = str(vocabulary.parse(contract.targeting))
    if contract.constraint is not None:
        contract.constraint.refresh_from_db()  # It may have been edited since the form read it.
        if contract.claims_at(now):
            vocabulary.check(contract.full_targeting)
    _check_dates(contract, stored, now)
    _check_creatives(request)

    kept = list(stored.creatives.all()) if stored else []
    measured = stored.delivered_here if stored else 0
    named = {creative.pk for creative in (*request.creatives, *request.removed)}
    creatives = [*(c for c in kept if c.pk not in named), *request.creatives]
    old = _claim(stored, kept, measured, now) if stored else None
    return ClaimChange(request, stored, old, _claim(contract, creatives, measured, now))


def _stored(contract: Contract) -> Contract | None:
    if contract.pk is None:
        return None
    stored = Contract.objects.with_totals().filter(pk=contract.pk).first()
    if stored is None or stored.version != contract.version:
        raise Stale(stored.name if stored else contract.name)
    return stored


def _check_order(contract: Contract) -> None:
    others = Order.objects.exclude(advertiser=contract.advertiser_id)
    if contract.order_id and (order := others.filter(pk=contract.order_id).first()):
        raise Refusal(
            f"The order “{order}” is for {order.advertiser}, and so are all of its lines.", "order"
        )


def _check_sponsorship(contract: Contract, stored: Contract | None) -> None:
    """Refuse a goal beside a share. The stored estimate may be sent back as it was read."""
    estimate = stored.impressions if stored and stored.is_sponsorship else None
    if contract.impressions not in (None, estimate):
        raise Refusal(GOAL_AND_SHARE, "impressions")
    contract.once_per_page = False  # Its placements show together.


def _check_dates(contract: Contract, stored: Contract | None, now: datetime) -> None:
    """Refuse a flight or a hold that is over already.

    Dates may pass while a contract is stored, but none is set to the past.
    """
    was_claiming = stored is not None and stored.status in Contract.CLAIMING
    new_end = stored is None or not was_claiming or stored.end != contract.end
    if contract.status in Contract.CLAIMING and new_end and contract.end < clock.local(now).date():
        raise Refusal(
            f"The last day, {long_date(contract.end)}, is past. Choose a later one, "
            "or mark the contract as completed.",
            "end",
        )
    if contract.status == Status.HELD:
        if contract.hold_until is None:
            raise Refusal("Say until when the inventory is held.", "hold_until")
        if contract.hold_until <= now and (not stored or stored.hold_until != contract.hold_until):
            raise Refusal("The hold would be over already. Choose a later time.", "hold_until")


def _check_creatives(request: BookingRequest) -> None:
    for creative in request.creatives:
        prepare_ad(creative)
    for creative in (*request.creatives, *request.removed):
        if creative.pk and not Creative.objects.filter(
            pk=creative.pk, contract=request.contract.pk
        ):
            raise Refusal(f"“{creative}” is not a creative of this contract.", "contract")
    for creative in request.removed:
        if creative.deliveries.exists():
            raise Refusal(f"“{creative}” has been shown, so it stays. Switch it off instead.")


def _claim(
    contract: Contract, creatives: Sequence[Creative], measured: int, now: datetime
) -> Claim | None:
    if not contract.claims_at(now):
        return None
    enquiry = Enquiry.of(contract, creatives)
    if contract.is_sponsorship:
        return Claim(enquiry, 0)
    need = contract.impressions - contract.delivered_elsewhere - measured
    rate = AdVerdicts.load().mean_rate(creatives) if contract.pk else 1
    return Claim(enquiry, need, rate) if need > 0 else None
