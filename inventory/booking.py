"""The one way to write a contract: lock the inventory, check, write, in one transaction."""

from collections.abc import Sequence

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract, Creative
from campaigns.vocabulary import Vocabulary
from engine.flow import SolverError
from inventory.errors import OrdersRefused
from inventory.fitting import misfits
from inventory.orders import Amendment, Order, examine
from inventory.stock import take_stock


def book(
    contract: Contract, creatives: Sequence[Creative] = (), removed: Sequence[Creative] = ()
) -> Contract:
    """Save a new or edited contract, in any status, or raise a `Refusal` and write nothing."""
    try:
        book_all([Order(contract, creatives, removed)])
    except OrdersRefused as refused:
        raise refused.refusals[0] from None
    return contract


def book_all(orders: Sequence[Order]) -> None:
    """Save all of `orders`, each checked with those before it in place, or none of them."""
    with locked(INVENTORY):
        amendments = _checked(orders)
        for amendment in amendments:
            _write(amendment)


def _checked(orders: Sequence[Order]) -> list[Amendment]:
    now, vocabulary = clock.now(), Vocabulary.load()
    amendments: dict[int, Amendment] = {}
    refusals: dict[int, Refusal] = {}
    names: set[str] = set()
    for position, order in enumerate(orders):
        try:
            amendment = examine(order, vocabulary, now)
            if order.contract.name.lower() in names:
                raise Refusal(f"Two contracts are named “{order.contract.name}”.", "name")
            amendments[position] = amendment
        except Refusal as refusal:
            refusals[position] = refusal
        names.add(order.contract.name.lower())

    if any(a.new is not None and a.new != a.old for a in amendments.values()):
        edited = [a.stored.pk for a in amendments.values() if a.stored]
        try:
            refusals |= misfits(take_stock(now, selling=True, without=edited), amendments)
        except SolverError as error:
            raise Refusal(
                f"Availability could not be checked, so nothing was saved. {error}"
            ) from error
    if refusals:
        raise OrdersRefused(dict(sorted(refusals.items())))
    return list(amendments.values())


def _write(amendment: Amendment) -> None:
    order, stored = amendment.order, amendment.stored
    contract = order.contract
    fields = [field.attname for field in Contract._meta.fields]
    if stored is None or any(getattr(stored, f) != getattr(contract, f) for f in fields):
        contract.version += 1
        contract.save()
    for creative in order.removed:
        creative.delete()
    for creative in order.creatives:
        creative.contract = contract
        creative.save()
