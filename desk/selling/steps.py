"""The steps in a contract's life, in the words on their buttons."""

from dataclasses import dataclass
from datetime import datetime

from campaigns import clock
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract
from desk.editing.clashes import clashes_refused
from inventory.booking.errors import Stale
from inventory.booking.lifecycle import NEXT_STATUSES, change_status

Status = Contract.Status


@dataclass(frozen=True)
class StatusStep:
    status: Status
    label: str
    #: What it does, said before it is taken.
    effect: str
    #: Whether it is taken on a page of its own, because it needs a date or gives inventory away.
    asks_first: bool = True


_BOOK = StatusStep(
    Status.BOOKED, "Book", "It is checked against what is left, and then runs.", False
)
_USUAL = (
    _BOOK,
    StatusStep(Status.PAUSED, "Pause", "Its ads stop showing, and it keeps its inventory.", False),
    StatusStep(Status.HELD, "Hold", "Nobody else can book its inventory until the hold lapses."),
    StatusStep(Status.DRAFT, "Back to draft", "It keeps its terms, and claims no inventory."),
    StatusStep(Status.COMPLETED, "End now", "Its ads stop, and what it has not used goes on sale."),
    StatusStep(
        Status.CANCELLED, "Cancel", "It will not run, and what it has not used goes on sale."
    ),
)
_STEPS = {step.status: step for step in _USUAL}
_SPECIAL: dict[tuple[str, Status], StatusStep] = {
    (Status.PAUSED, Status.BOOKED): StatusStep(
        Status.BOOKED, "Resume", "Its ads show again.", False
    ),
    (Status.COMPLETED, Status.BOOKED): StatusStep(Status.BOOKED, "Book again", _BOOK.effect),
    (Status.CANCELLED, Status.BOOKED): StatusStep(Status.BOOKED, "Book again", _BOOK.effect),
    (Status.HELD, Status.HELD): StatusStep(Status.HELD, "Extend hold", _STEPS[Status.HELD].effect),
}


def step_to(contract: Contract, status: Status) -> StatusStep:
    return _SPECIAL.get((contract.status, status), _STEPS[status])


def next_steps(contract: Contract) -> list[StatusStep]:
    """The steps worth offering. None that would claim inventory, once the flight is over.

    A line that is still to be booked is held, released and booked with its order.
    """
    over = contract.end < clock.today()
    with_order = contract.order_id and contract.status in (Status.DRAFT, Status.HELD)
    statuses = (Status.CANCELLED,) if with_order else NEXT_STATUSES[contract.status]
    return [step_to(contract, s) for s in statuses if not (over and s in Contract.CLAIMING)]


def take_step(
    contract: Contract, status: Status, version: int | None, hold_until: datetime | None = None
) -> Contract:
    """Change the status, unless the contract has changed since `version` was on the screen."""
    with clashes_refused(), locked(INVENTORY):
        if version is not None and not Contract.objects.filter(pk=contract.pk, version=version):
            raise Stale(contract.name)
        return change_status(contract.pk, status, hold_until)


def outcome(contract: Contract) -> str:
    """What to tell the seller once the contract is saved."""
    if contract.status == Status.DRAFT:
        return f"“{contract}” is saved as a draft. It claims no inventory yet."
    if contract.status == Status.HELD and contract.hold_until:
        until = clock.local(contract.hold_until)
        return f"“{contract}” is held. The hold lapses on {until.day} {until:%B %Y at %H:%M}."
    return f"“{contract}” is {contract.status}."
