"""The orders that the rows of a contracts file name."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User

from campaigns.errors import Refusal
from campaigns.models import Advertiser, Agency, Order
from campaigns.wording import listed
from desk.imports.matching import name_key
from desk.imports.reader.frame import Frame
from desk.imports.reader.numbers import read_percentage
from desk.imports.reader.remarks import Remark
from desk.selling.sales import named
from desk.spreadsheets import Cell
from inventory.booking.orders import save_order

#: The order's name, and then the terms that its lines share. Each is the name of a field, too.
ORDER_ROLES = ("order", "agency", "seller", "purchase_order", "discount", "commission")

_NO_ORDER = "In no order, so their agency, seller, discount and the like are left out"
_NO_LOGIN = "No such login, so not taken as a seller"


class FileOrders:
    """Finds, creates and changes the orders of one file. It needs the inventory lock.

    An order's terms may stand on any of its rows. An empty cell leaves a term as it is.
    """

    def __init__(self, frame: Frame, noted: dict[str, list[str]]) -> None:
        self.frame, self.noted = frame, noted
        stored = Order.objects.select_related("agency", "seller")
        self.orders = {(order.advertiser_id, name_key(order.name)): order for order in stored}
        self.existing = set(self.orders)
        self.sellers = {user.username.lower(): user for user in User.objects.all()}
        #: By order, the terms that the file has given so far.
        self.given: dict[tuple[int, str], dict[str, Any]] = defaultdict(dict)

    def order_of(self, cells: Mapping[str, Any], advertiser: Advertiser) -> Order | None:
        """The saved order that a row names, with the terms that the row gives it."""
        if "order" not in cells:
            if cells.keys() & ORDER_ROLES:
                self.noted[_NO_ORDER].append(cells["contract"])
            return None
        key, terms = (advertiser.pk, name_key(cells["order"])), self._terms(cells)
        for role, value in terms.items():
            if self.given[key].setdefault(role, value) != value:
                raise Refusal("An earlier row gives this order another one. Make them agree.", role)
        order = self.orders.get(key) or Order(advertiser=advertiser, name=cells["order"])
        changes = {role: value for role, value in terms.items() if getattr(order, role) != value}
        if changes and key in self.existing:
            self._note_change(order, listed(role.replace("_", " ") for role in changes))
        if changes or key not in self.orders:
            self._save(order, changes)
        if key not in self.orders:
            self.orders[key] = order
            self.noted["New orders"].append(order.name)
        return order

    def _terms(self, cells: Mapping[str, Any]) -> dict[str, Any]:
        terms = {}
        for role in ORDER_ROLES[1:]:
            try:
                if role in cells and (value := self._read(role, cells[role])) is not None:
                    terms[role] = value
            except Refusal as refusal:
                raise Refusal(str(refusal), role) from refusal
        return terms

    def _read(self, role: str, text: str) -> Any:
        if role == "agency":
            return named(Agency, " ".join(text.split()))
        if role == "seller":
            if text.lower() not in self.sellers and text not in self.noted.get(_NO_LOGIN, ()):
                self.noted[_NO_LOGIN].append(text)
            return self.sellers.get(text.lower())
        return text if role == "purchase_order" else read_percentage(text)

    def _note_change(self, order: Order, what: str) -> None:
        if not self.frame.source.options.update:
            self.frame.remarks.advice = Remark(
                "Rename that order, or have the existing one changed.", "--update"
            )
            raise Refusal(f"An order of this name exists already, and differs in {what}.", "order")
        self.noted[f"Orders with changes in {what}"].append(order.name)

    def _save(self, order: Order, changes: Mapping[str, Any]) -> None:
        before = {role: getattr(order, role) for role in changes}
        for role, value in changes.items():
            setattr(order, role, value)
        try:
            save_order(order)
        except Refusal as refusal:
            for role, value in before.items():
                setattr(order, role, value)
            raise Refusal(
                str(refusal), refusal.field if refusal.field in changes else "order"
            ) from refusal


def order_cells(order: Order | None) -> dict[str, Cell]:
    """By role, the cells with which a line's order is exported."""
    if order is None:
        return dict.fromkeys(ORDER_ROLES)
    percentages = {"discount": order.discount, "commission": order.commission}
    return {
        "order": order.name,
        "agency": order.agency.name if order.agency else None,
        "seller": order.seller.username if order.seller else None,
        "purchase_order": order.purchase_order,
        **{role: f"{n}%" if 0 < n < 1 else n for role, n in percentages.items()},
    }
