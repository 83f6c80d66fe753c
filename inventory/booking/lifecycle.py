"""The steps in a contract's life. Each that can raise a claim is a booking."""

from datetime import datetime

from django.db.models import ProtectedError

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract, Creative
from inventory.booking import book
from inventory.booking.writing import count_edit_of_orders

Status = Contract.Status

#: The usual next steps, which the admin offers as buttons. They forbid nothing: by any route, any
#: status may follow any other, and `book` refuses only what does not fit or is in the past.
NEXT_STATUSES: dict[str, tuple[Status, ...]] = {
    Status.DRAFT: (Status.HELD, Status.BOOKED, Status.CANCELLED),
    Status.HELD: (Status.BOOKED, Status.HELD, Status.DRAFT, Status.CANCELLED),
    Status.BOOKED: (Status.PAUSED, Status.COMPLETED, Status.CANCELLED),
    Status.PAUSED: (Status.BOOKED, Status.COMPLETED, Status.CANCELLED),
    Status.COMPLETED: (Status.BOOKED,),
    Status.CANCELLED: (Status.DRAFT, Status.BOOKED),
}


def change_status(contract_id: int, status: Status, hold_until: datetime | None = None) -> Contract:
    """Set the status, leaving the rest of the contract as it is stored now."""
    with locked(INVENTORY):
        contract = _current(contract_id)
        contract.status, contract.hold_until = status, hold_until
        return book(contract)


def save_creative(creative: Creative) -> None:
    with locked(INVENTORY):
        book(_current(creative.contract_id), [creative])


def remove_creative(creative: Creative) -> None:
    with locked(INVENTORY):
        book(_current(creative.contract_id), removed=[creative])


def delete_contract(contract: Contract) -> None:
    with locked(INVENTORY):
        if contract.deliveries.exists():
            raise Refusal(f"“{contract}” has deliveries, so it stays. Cancel it instead.")
        try:
            contract.delete()
        except ProtectedError as error:
            raise Refusal(f"“{contract}” has been billed, so it stays. Cancel it.") from error
        count_edit_of_orders(contract)


def complete_ended() -> None:
    """Mark the contracts whose flight is over. They have stopped claiming and serving already."""
    ended = Contract.objects.filter(
        status__in=[Status.BOOKED, Status.PAUSED], end__lt=clock.today()
    )
    if ended.exists():
        with locked(INVENTORY):
            for contract in ended:
                contract.status = Status.COMPLETED
                contract.version += 1
                contract.save()


def _current(contract_id: int) -> Contract:
    contract = Contract.objects.filter(pk=contract_id).first()
    if contract is None:
        raise Refusal("The contract has been deleted.")
    return contract
