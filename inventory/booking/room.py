"""Whether new claims fit beside those already made."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from math import ceil

from campaigns.errors import Refusal
from engine.network import Claims
from engine.pages import PLAIN
from inventory.availability.commitments import Commitments
from inventory.availability.stock import ImpressionStock
from inventory.booking.errors import Oversold, ShareTaken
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
    made = _with(Commitments.of(stock), list(lowered.values()))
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
    if pending and len(names) + len(pending) > MAX_CONTRACTS:
        raise Refusal(
            f"At most {MAX_CONTRACTS:,} contracts can be held or booked at one time. "
            "Merge some, or wait for some to end."
        )

    while pending and len(refusals) < MAX_REFUSALS:
        wanted = [claim for _, _, claim in pending]
        fitting = _count_fitting(made, wanted)
        made = _with(made, wanted[:fitting])
        names += [name for _, name, _ in pending[:fitting]]
        position, name, new = pending[fitting]
        if refused := _refusal(made, names, name, new):
            refusals[position] = refused
        elif pending[fitting + 1 :]:
            made, names = _with(made, [new]), [*names, name]
        pending = pending[fitting + 1 :]
    return refusals


def _refusal(made: Commitments, names: Sequence[str], name: str, new: Claim) -> Refusal | None:
    """Why `new` does not fit beside the commitments `made`, which have these `names`."""
    if share := new.enquiry.share:
        if not made.with_share(new.enquiry, share).lack_more_than(made):
            return None
        available, contenders = made.largest_share(new.enquiry)
        return ShareTaken(name, new.enquiry, available, [names[n] for n in contenders])
    answer = made.availability(new.enquiry)
    if new.need <= answer.available * new.render_rate:
        return None
    left, rivals = int(answer.available * new.render_rate), [names[n] for n in answer.contenders]
    return Oversold(name, new.enquiry, new.need, left, rivals)


def _count_fitting(made: Commitments, wanted: Sequence[Claim]) -> int:
    """How many of `wanted` fit in a row, short of the last, which is always left to Problem 2.

    Claims fit one after another exactly when together they add nothing to the book's deficit.
    """

    def overflows(count: int) -> bool:
        return _with(made, wanted[:count]).lack_more_than(made)

    if len(wanted) == 1 or not overflows(len(wanted) - 1):
        return len(wanted) - 1
    return bisect_left(range(len(wanted) - 1), True, lo=1, key=overflows) - 1


def _lowered(stock: ImpressionStock, changes: Mapping[int, ClaimChange]) -> dict[int, Claim]:
    """The new claims that ask no more of the book than before, and so stand even if it is short."""
    lowered: dict[int, Claim] = {}
    doubtful: dict[int, tuple[Claim, Claim]] = {}
    for position, change in changes.items():
        old, new = change.old, change.new
        if old is None or new is None or _raises(old, new):
            continue
        if new.enquiry.end > max(old.enquiry.end, stock.outlook.horizon or old.enquiry.end):
            continue
        before, after = (stock.claims_of([own.enquiry], [own.need]) for own in (old, new))
        if not (old.enquiry.share or new.enquiry.share) and _asks_less(after, before):
            lowered[position] = new
        elif _covers(before, after) or _covers(after, before):
            doubtful[position] = old, new

    # Other changes are a lowering only if they leave nobody shorter, the batch included.
    for position in list(doubtful):
        old, new = doubtful.pop(position)
        rest = *lowered.values(), *(unjudged for unjudged, _ in doubtful.values())
        was, would_be = (_with(Commitments.of(stock), [*rest, claim]) for claim in (old, new))
        if not would_be.lack_more_than(was):
            lowered[position] = new
    return lowered


def _raises(old: Claim, new: Claim) -> bool:
    return new.need > old.need or (new.enquiry.share or 0) > (old.enquiry.share or 0)


def _asks_less(new: Claims, old: Claims) -> bool:
    """Whether `new` can surely go wherever `old` could. One more placement can bring a gate."""
    same_pages = new.terms == old.terms and (new.segments == old.segments).all()
    return _covers(new, old) and not any(new.closed) and bool(same_pages or new.terms[0] == PLAIN)


def _covers(wide: Claims, narrow: Claims) -> bool:
    return bool((wide.segments >= narrow.segments).all() and (wide.days >= narrow.days).all())


def _with(made: Commitments, claims: Sequence[Claim]) -> Commitments:
    needs = [ceil(claim.need / claim.render_rate) for claim in claims]
    return made.with_more([claim.enquiry for claim in claims], needs)
