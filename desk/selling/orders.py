"""Orders as a seller sees them: their lines' verdicts, their steps and their renewal."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import Prefetch, QuerySet

from campaigns import clock
from campaigns.audience import with_audience
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract, Order
from desk.selling.copies import free_name, renewals_of, request_for
from desk.selling.make_goods import missing
from inventory.booking import orders
from inventory.booking.errors import Oversold, ShareTaken
from inventory.booking.orders import OrderStep, book_order, current_order, leading_line
from inventory.booking.requests import BookingRequest
from inventory.booking.room import MAX_REFUSALS
from inventory.booking.writing import refusals_of
from scheduling.projections import shortfall_of, with_shortfall

Status = Contract.Status

_RENEWED = ("advertiser", "agency", "seller", "discount", "commission", "notes")


@dataclass(frozen=True)
class OrderButton:
    step: OrderStep
    label: str
    #: What it does, said before it is taken.
    effect: str
    #: What to say of the order once it is taken.
    outcome: str


#: By the name of the step, in addresses and in the API.
BUTTONS = {
    "book": OrderButton(
        orders.BOOK, "Book", "Its lines are checked together, and all run or none.", "is booked"
    ),
    "hold": OrderButton(
        orders.HOLD, "Hold", "Nobody else can book its inventory until the hold lapses.", "is held"
    ),
    "release": OrderButton(
        orders.RELEASE, "Back to draft", "Its lines claim no inventory.", "is a draft again"
    ),
    "pause": OrderButton(
        orders.PAUSE, "Pause", "Its ads stop showing, and it keeps its inventory.", "is paused"
    ),
    "resume": OrderButton(orders.RESUME, "Resume", "Its ads show again.", "is resumed"),
    "complete": OrderButton(
        orders.COMPLETE, "End now", "Its ads stop, and what is unused goes on sale.", "has ended"
    ),
    "cancel": OrderButton(
        orders.CANCEL,
        "Cancel",
        "It will not run, and what is unused goes on sale. What was delivered is still billed.",
        "is cancelled",
    ),
}


@dataclass(frozen=True)
class LineVerdict:
    tone: str
    headline: str
    sentence: str = ""
    #: The largest goal that would fit, for a line whose own does not.
    fitting_goal: int | None = None
    can_make_good: bool = False
    #: Likewise, the largest share of a sponsorship.
    fitting_share: Decimal | None = None


def with_lines(chosen: QuerySet[Order]) -> QuerySet[Order]:
    """Orders with their parties, and their lines with all that pricing and risk read."""
    lines = (
        with_shortfall(with_audience(Contract.objects.all()), clock.now())
        .select_related("advertiser", "constraint")
        .prefetch_related("earlier_prices", "creatives")
        .order_by("pk")
    )
    parties = chosen.select_related("advertiser", "agency", "seller")
    return parties.prefetch_related(Prefetch("lines", lines))


def verdicts(lines: Sequence[Contract]) -> dict[int, LineVerdict]:
    """By contract id, what booking an order's `lines` would say of each, or how it is doing.

    Each line that is still to be booked is checked with those before it in place. It holds nothing.
    """
    found = {line.pk: verdict for line in lines if (verdict := _progress(line))}
    waiting = [copy(line) for line in lines if line.status in orders.BOOK.sources]
    for line in waiting:
        line.status = Status.BOOKED
    try:
        refusals = refusals_of([BookingRequest(line) for line in waiting])
    except Refusal as refusal:
        return found | {x.pk: LineVerdict("warn", "Not checked", str(refusal)) for x in waiting}
    oversold = 0
    for position, line in enumerate(waiting):
        if position in refusals:
            found[line.pk] = _refused(line, refusals[position])
            oversold += isinstance(refusals[position], Oversold)
        elif oversold and len(refusals) >= MAX_REFUSALS:
            found[line.pk] = LineVerdict("warn", "Not checked", "Put the other lines right first.")
        else:
            found[line.pk] = LineVerdict("good", "It fits")
    return found


def _progress(line: Contract) -> LineVerdict | None:
    now = clock.now()
    running = line.claims_at(now)
    if line.status == Status.CANCELLED:
        return None
    if short := missing(line):
        headline, sentence = ("At risk", "It may end") if running else ("Short", "It ended")
        sentence = f"{sentence} {short:,} impressions short."
        return LineVerdict("bad", headline, sentence, can_make_good=True)
    if (shortfall_of(line, now) or not running) and line.make_goods.exists():
        return LineVerdict("info", "Made good")
    if not running or (line.delivered >= line.impressions and not line.is_sponsorship):
        return LineVerdict("good", "Delivered")
    if not any(creative.active for creative in line.creatives.all()):
        return LineVerdict("warn", "No creative", "It shows nothing until it has one.")
    return LineVerdict("good", "Guaranteed")


def _refused(line: Contract, refusal: Refusal) -> LineVerdict:
    if not isinstance(refusal, Oversold):
        return LineVerdict("bad", "Cannot be booked", str(refusal))
    if isinstance(refusal, ShareTaken):
        share = refusal.available_share
        return LineVerdict("bad", "It does not fit", str(refusal), fitting_share=share)
    goal = line.delivered + refusal.available if refusal.available else None
    return LineVerdict("bad", "It does not fit", str(refusal), goal)


def new_line(order: Order) -> dict[str, Any]:
    """The fields with which a new line begins: it is held or booked if its order is."""
    lines = list(order.lines.order_by("pk"))
    name = f"{order.name[:180]}, line {len(lines) + 1}"
    fields = {"order": order.pk, "advertiser": order.advertiser_id, "name": name}
    if lines and lines[-1].end >= clock.today():
        fields |= {"start": max(lines[-1].start, clock.today()), "end": lines[-1].end}
    leader = leading_line(lines)
    if leader and leader.claims_at(clock.now()):
        return fields | {"status": leader.status, "hold_until": leader.hold_until}
    return fields | {"status": Status.DRAFT}


def renew_order(order_id: int, version: int | None = None) -> Order:
    """Save the order that follows this one, as a draft. It has no purchase order yet."""
    with locked(INVENTORY):
        order = current_order(order_id, version)
        paid = list(order.lines.filter(make_good_for=None).order_by("pk"))
        lines = [line for line in paid if line.status != Status.CANCELLED] or paid
        if not lines:
            raise Refusal(f"“{order}” has no lines to renew.")
        requests = [
            request_for(fields | {"status": Status.DRAFT}, line)
            for line, fields in renewals_of(lines)
        ]
        name = free_name(order.name, "renewal", order.advertiser.orders.all())
        return book_order(Order(name=name, **{f: getattr(order, f) for f in _RENEWED}), requests)
