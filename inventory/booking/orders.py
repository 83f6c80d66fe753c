"""Writing an order. Its lines compete with each other, so they are checked and saved together."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract, Order
from campaigns.validation import validate
from inventory.booking.errors import Stale
from inventory.booking.lifecycle import delete_contract
from inventory.booking.requests import BookingRequest
from inventory.booking.writing import book_together

Status = Contract.Status

#: An order has the first of these statuses that any of its lines has.
_LIVELIEST_FIRST = (
    *(Status.BOOKED, Status.PAUSED, Status.HELD),
    *(Status.DRAFT, Status.COMPLETED, Status.CANCELLED),
)


@dataclass(frozen=True)
class OrderStep:
    """A change of status that a whole order makes."""

    status: Status
    #: The statuses of the lines that make it. The other lines stay as they are.
    sources: tuple[Status, ...]

    def lines(self, lines: Sequence[Contract]) -> list[Contract]:
        """Those of an order's `lines` that take the step.

        A line that was cancelled by itself stays so: only a cancelled order brings its lines back.
        """
        called_off = all(line.status == Status.CANCELLED for line in lines)
        if called_off and self.status in (Status.DRAFT, Status.BOOKED) and self is not RESUME:
            return list(lines)
        today = clock.today()
        return [
            line
            for line in lines
            if line.status in self.sources and not (line.status in _SIGNED and line.end < today)
        ]


_UNSIGNED, _SIGNED = (Status.DRAFT, Status.HELD), (Status.BOOKED, Status.PAUSED)

BOOK = OrderStep(Status.BOOKED, _UNSIGNED)
HOLD = OrderStep(Status.HELD, _UNSIGNED)
RELEASE = OrderStep(Status.DRAFT, (Status.HELD,))
PAUSE = OrderStep(Status.PAUSED, (Status.BOOKED,))
RESUME = OrderStep(Status.BOOKED, (Status.PAUSED,))
COMPLETE = OrderStep(Status.COMPLETED, _SIGNED)
CANCEL = OrderStep(Status.CANCELLED, (*_UNSIGNED, *_SIGNED))


def leading_line(lines: Sequence[Contract]) -> Contract | None:
    """The line whose status is its order's: the liveliest, and of those the first to begin."""
    today = clock.today()

    def liveliness(line: Contract) -> tuple[object, ...]:
        return _LIVELIEST_FIRST.index(line.status), line.end < today, line.start

    return min(lines, key=liveliness, default=None)


def book_order(order: Order, requests: Sequence[BookingRequest] = ()) -> Order:
    """Save a new or edited order with these new or edited lines, or refuse and write nothing.

    A line's refusal comes in `BookingsRefused`, by its position in `requests`.
    """
    with locked(INVENTORY):
        save_order(order)
        for request in requests:
            request.contract.order, request.contract.advertiser = order, order.advertiser
        named = [request.contract.pk for request in requests if request.contract.pk]
        moved = list(order.lines.exclude(advertiser=order.advertiser).exclude(pk__in=named))
        for line in moved:
            line.advertiser = order.advertiser
        book_together([*requests, *map(BookingRequest, moved)])
        order.refresh_from_db(fields=["version"])
    return order


def save_order(order: Order) -> None:
    """Save an order's own terms. The caller holds the inventory lock, and sees to its lines."""
    stored = current_order(order.pk, order.version) if order.pk else None
    order.name = " ".join(order.name.split())
    validate(order, exclude={"advertiser"})  # Its name is checked below, to blame that field.
    if order.advertiser.orders.filter(name__iexact=order.name).exclude(pk=order.pk):
        raise Refusal("The advertiser already has an order of this name.", "name")
    fields = [field.attname for field in Order._meta.fields]
    if stored is None or any(getattr(stored, f) != getattr(order, f) for f in fields):
        order.version += 1
        order.save()


def take_order_step(
    order_id: int, step: OrderStep, version: int | None = None, hold_until: datetime | None = None
) -> list[Contract]:
    """Take `step` with all the lines that it applies to, or with none, and return them."""
    with locked(INVENTORY):
        lines = step.lines(list(current_order(order_id, version).lines.order_by("pk")))
        for line in lines:
            line.status, line.hold_until = step.status, hold_until
        book_together([BookingRequest(line) for line in lines])
        return lines


def delete_order(order: Order) -> None:
    """Delete an order with its lines, unless any of them has delivered."""
    with locked(INVENTORY):
        for line in order.lines.all():
            delete_contract(line)
        order.delete()


def current_order(order_id: int, version: int | None) -> Order:
    """The order as it is stored, unless it or a line has changed since `version`."""
    order = Order.objects.filter(pk=order_id).first()
    if order is None:
        raise Refusal("The order has been deleted.")
    if version not in (None, order.version):
        raise Stale(order.name)
    return order
