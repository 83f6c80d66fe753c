"""The one way to write a contract: lock the inventory, check, write, in one transaction."""

from collections.abc import Mapping, Sequence

from django.db.models import F

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract, Creative, Order
from campaigns.vocabulary import Vocabulary
from engine.flow import SolverError
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import as_last_quoted
from inventory.availability.stock import ImpressionStock, take_stock
from inventory.booking.errors import BookingsRefused
from inventory.booking.requests import BookingRequest, ClaimChange, examine
from inventory.booking.room import refusals_for_room


def book(
    contract: Contract, creatives: Sequence[Creative] = (), removed: Sequence[Creative] = ()
) -> Contract:
    """Save a new or edited contract, in any status, or raise a `Refusal` and write nothing."""
    try:
        book_together([BookingRequest(contract, creatives, removed)])
    except BookingsRefused as refused:
        raise refused.refusals[0] from None
    return contract


def book_together(requests: Sequence[BookingRequest]) -> None:
    """Save all of `requests`, each checked with those before it in place, or none of them."""
    with locked(INVENTORY):
        changes = _checked(requests)
        _estimate_sponsorships(changes)
        for change in changes:
            _write(change)


def refusals_of(requests: Sequence[BookingRequest]) -> Mapping[int, Refusal]:
    """What `book_together` would refuse now, by position. It takes no lock and writes nothing."""
    try:
        _checked(requests)
    except BookingsRefused as refused:
        return refused.refusals
    return {}


def count_edit_of_orders(*lines: Contract | None) -> None:
    """Raise the version of the orders that these are lines of: an order includes its lines."""
    ids = {line.order_id for line in lines if line and line.order_id}
    Order.objects.filter(pk__in=ids).update(version=F("version") + 1)


def _checked(requests: Sequence[BookingRequest]) -> list[ClaimChange]:
    now, vocabulary = clock.now(), Vocabulary.load()
    changes: dict[int, ClaimChange] = {}
    refusals: dict[int, Refusal] = {}
    names: set[tuple[int, str]] = set()
    for position, request in enumerate(requests):
        try:
            change = examine(request, vocabulary, now)
            if _identity(request.contract) in names:
                raise Refusal(f"Two contracts are named “{request.contract.name}”.", "name")
            changes[position] = change
        except Refusal as refusal:
            refusals[position] = refusal
        names.add(_identity(request.contract))

    if any(a.new is not None and a.new != a.old for a in changes.values()):
        edited = [a.stored.pk for a in changes.values() if a.stored]
        try:
            refusals |= _without_room(take_stock(now, selling=True, without=edited), changes)
        except SolverError as error:
            raise Refusal(
                f"Availability could not be checked, so nothing was saved. {error}"
            ) from error
    if refusals:
        raise BookingsRefused(dict(sorted(refusals.items())))
    return list(changes.values())


def _identity(contract: Contract) -> tuple[int, str]:
    return contract.advertiser_id, contract.name.lower()


def _without_room(stock: ImpressionStock, changes: Mapping[int, ClaimChange]) -> dict[int, Refusal]:
    """The changes that do not fit. What a quote's flow has room for needs no new solve."""
    quoted = as_last_quoted(stock) if len(changes) == 1 else None
    if quoted and not refusals_for_room(quoted, changes):
        return {}
    return refusals_for_room(stock, changes)


def _estimate_sponsorships(changes: Sequence[ClaimChange]) -> None:
    """Give each new or changed sponsorship the impressions that it is expected to end with."""
    stock = None
    for change in changes:
        contract, stored = change.request.contract, change.stored
        if not contract.is_sponsorship:
            continue
        if stored and change.new == change.old and contract.status != Contract.Status.DRAFT:
            contract.impressions = stored.impressions
            continue
        stock = stock or take_stock(selling=True)
        enquiry = (
            change.new.enquiry if change.new else Enquiry.of(contract, change.request.creatives)
        )
        ended = contract.status in (Contract.Status.COMPLETED, Contract.Status.CANCELLED)
        so_far = contract.delivered_elsewhere + (stored.delivered_here if stored else 0)
        contract.impressions = max(1, so_far + (0 if ended else stock.expected_of(enquiry)))


def _write(change: ClaimChange) -> None:
    request, stored = change.request, change.stored
    contract = request.contract
    fields = [field.attname for field in Contract._meta.fields]
    if stored is None or any(getattr(stored, f) != getattr(contract, f) for f in fields):
        contract.version += 1
        contract.save()
        count_edit_of_orders(contract, stored)
    for creative in request.removed:
        creative.delete()
    for creative in request.creatives:
        creative.contract = contract
        creative.save()
