"""Whether new claims fit beside those already made."""

from bisect import bisect_left
from collections.abc import Mapping

from campaigns.errors import Refusal
from engine.availability import Book
from engine.network import Claims
from engine.pages import PLAIN
from inventory.availability.stock import ImpressionStock
from inventory.booking.errors import Oversold
from inventory.booking.requests import Claim, ClaimChange

#: The most contracts that can be held, booked or paused at one time.
MAX_CONTRACTS = 5_000
#: Finding a request that does not fit takes several solves, so a batch reports only the first few.
MAX_REFUSALS = 10


def refusals_for_room(
    stock: ImpressionStock, changes: Mapping[int, ClaimChange]
) -> dict[int, Refusal]:
    """The changes that cannot be booked when all are taken in order, and why.

    `stock` holds none of their contracts.
    """
    lowered = _lowered(stock, changes)
    claims = stock.selling_book.claims + _as_claims(stock, *lowered.values())
    names = [c.name for c in (*stock.contracts, *(changes[p].request.contract for p in lowered))]
    refusals: dict[int, Refusal] = {}
    pending: list[tuple[int, str, Claim]] = []
    for position, change in changes.items():
        new, name = change.new, change.request.contract.name
        if new is None or position in lowered:
            continue
        try:
            stock.require_traffic(new.enquiry)
            pending.append((position, name, new))
        except Refusal as refusal:
            refusals[position] = refusal
    if pending and len(claims) + len(pending) > MAX_CONTRACTS:
        raise Refusal(
            f"At most {MAX_CONTRACTS:,} contracts can be held or booked at one time. "
            "Merge some, or wait for some to end."
        )

    while pending and len(refusals) < MAX_REFUSALS:
        wanted = _as_claims(stock, *(claim for _, _, claim in pending))
        fitting = _count_fitting(stock, claims, wanted)
        claims += wanted[:fitting]
        names += [name for _, name, _ in pending[:fitting]]
        position, name, new = pending[fitting]
        ask = stock.ask(new.enquiry)
        answer = stock.offered(ask, Book(stock.supply, claims).availability(ask))
        if new.need > answer.available:
            rivals = [names[contender] for contender in answer.contenders]
            refusals[position] = Oversold(name, new.enquiry, new.need, answer.available, rivals)
        pending = pending[fitting + 1 :]
    return refusals


def _count_fitting(stock: ImpressionStock, claims: Claims, wanted: Claims) -> int:
    """How many of `wanted` fit in a row, short of the last, which is always left to Problem 2.

    Claims fit one after another exactly when together they add nothing to the book's deficit.
    """
    if len(wanted) == 1:
        return 0
    deficit = Book(stock.supply, claims).deficit

    def overflows(count: int) -> bool:
        return Book(stock.supply, claims + wanted[:count]).deficit > deficit

    if not overflows(len(wanted) - 1):
        return len(wanted) - 1
    return bisect_left(range(len(wanted) - 1), True, lo=1, key=overflows) - 1


def _lowered(stock: ImpressionStock, changes: Mapping[int, ClaimChange]) -> dict[int, Claim]:
    """The new claims that ask no more of the book than before, and so stand even if it is short."""
    lowered: dict[int, Claim] = {}
    narrowed: dict[int, tuple[Claim, Claim]] = {}
    for position, change in changes.items():
        old, new = change.old, change.new
        if old is None or new is None or new.need > old.need:
            continue
        if new.enquiry.end > max(old.enquiry.end, stock.outlook.horizon or old.enquiry.end):
            continue
        before, after = _as_claims(stock, old), _as_claims(stock, new)
        if _asks_less(after, before):
            lowered[position] = new
        elif _covers(before, after) or _covers(after, before):
            narrowed[position] = old, new

    # Other changes are a lowering only if they leave nobody shorter, the batch included.
    for position in list(narrowed):
        old, new = narrowed.pop(position)
        rest = *lowered.values(), *(unjudged for unjudged, _ in narrowed.values())
        was, would_be = (
            Book(stock.supply, stock.selling_book.claims + _as_claims(stock, *rest, claim)).deficit
            for claim in (old, new)
        )
        if would_be <= was:
            lowered[position] = new
    return lowered


def _asks_less(new: Claims, old: Claims) -> bool:
    """Whether `new` can surely go wherever `old` could. One more placement can bring a gate."""
    same_pages = new.terms == old.terms and (new.segments == old.segments).all()
    return _covers(new, old) and bool(same_pages or new.terms[0] == PLAIN)


def _covers(wide: Claims, narrow: Claims) -> bool:
    return bool((wide.segments >= narrow.segments).all() and (wide.days >= narrow.days).all())


def _as_claims(stock: ImpressionStock, *claims: Claim) -> Claims:
    enquiries, needs = [claim.enquiry for claim in claims], [claim.need for claim in claims]
    return stock.reserved(stock.claims_of(enquiries, needs))
