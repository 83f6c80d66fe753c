"""Whether new claims fit beside those already made."""

from bisect import bisect_left
from collections.abc import Mapping

from campaigns.errors import Refusal
from engine.availability import Book
from engine.network import Claims
from inventory.errors import Oversold
from inventory.orders import Amendment, Claim
from inventory.stock import Stock

#: The most contracts that can be held, booked or paused at one time.
MAX_CONTRACTS = 5_000
#: Finding an order that does not fit takes several solves, so a batch reports only the first few.
MAX_MISFITS = 10


def misfits(stock: Stock, amendments: Mapping[int, Amendment]) -> dict[int, Refusal]:
    """The amendments that cannot be booked when all are taken in order, and why.

    `stock` holds none of their contracts.
    """
    claims, names = stock.claims, [contract.name for contract in stock.contracts]
    refusals: dict[int, Refusal] = {}
    pending: list[tuple[int, str, Claim]] = []
    for position, amendment in amendments.items():
        new, name = amendment.new, amendment.order.contract.name
        if new is None:
            continue
        if amendment.old and _lowers(stock, claims, amendment.old, new):
            claims, names = claims + _as_claims(stock, new), [*names, name]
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

    while pending and len(refusals) < MAX_MISFITS:
        wanted = _as_claims(stock, *(claim for _, _, claim in pending))
        fitting = _count_fitting(stock, claims, wanted)
        claims += wanted[:fitting]
        names += [name for _, name, _ in pending[:fitting]]
        position, name, new = pending[fitting]
        answer = Book(stock.supply, claims).availability(stock.ask(new.enquiry))
        if new.need > answer.available:
            rivals = [names[contender] for contender in answer.contenders]
            refusals[position] = Oversold(name, new.enquiry, new.need, answer.available, rivals)
        pending = pending[fitting + 1 :]
    return refusals


def _count_fitting(stock: Stock, claims: Claims, wanted: Claims) -> int:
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


def _lowers(stock: Stock, others: Claims, old: Claim, new: Claim) -> bool:
    """Whether `new` asks no more of the book than `old`, and so stands even in a short book."""
    if new.need > old.need:
        return False
    if new.enquiry.end > max(old.enquiry.end, stock.outlook.horizon or old.enquiry.end):
        return False
    before, after = _as_claims(stock, old), _as_claims(stock, new)
    if _covers(after, before):
        return True
    return (
        _covers(before, after)
        and Book(stock.supply, others + after).deficit
        <= Book(stock.supply, others + before).deficit
    )


def _covers(wide: Claims, narrow: Claims) -> bool:
    return bool((wide.segments >= narrow.segments).all() and (wide.days >= narrow.days).all())


def _as_claims(stock: Stock, *claims: Claim) -> Claims:
    return stock.claims_of([claim.enquiry for claim in claims], [claim.need for claim in claims])
