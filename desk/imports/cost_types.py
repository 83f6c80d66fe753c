"""A price whose kind stands in a column of its own, as in an ad server's list of line items."""

from typing import Any

from campaigns.errors import Refusal
from desk.imports.reader.frame import Frame
from desk.imports.reader.headings import folded, spellings

#: The words for the role of each kind of price.
_COST_TYPES = {
    word: role
    for role, words in {
        "cpm": "cpm, per thousand, cost per thousand, per mille, cost per mille, tkp",
        "cpc": "cpc, per click, cost per click",
        "cpd": "cpd, per day, cost per day, daily, day rate",
        "flat_fee": "flat, flat fee, flat rate, fixed, fixed fee, fixed price",
    }.items()
    for word in spellings(words)
}


def read_cost_type(text: str) -> str:
    if folded(text) not in _COST_TYPES:
        raise Refusal("Adlot has no such kind of price. Choose from CPM, CPC, CPD or flat fee.")
    return _COST_TYPES[folded(text)]


def settle_price(frame: Frame, place: int, cells: dict[str, Any]) -> None:
    """Put a row's `price` under the role that its `cost_type` names."""
    role, price = cells.pop("cost_type", None), cells.pop("price", None)
    if role is None:
        if price and not frame.roles["cost_type"].at(place):
            frame.blame(place, "cost_type", "Say what the price is for: CPM, CPC, CPD or flat fee.")
    elif any(cells.get(other) for other in set(_COST_TYPES.values()) - {role}):
        frame.blame(place, "cost_type", "The row's price is in the column of another kind.")
    elif price is not None and cells.setdefault(role, price) != price:
        frame.blame(place, "price", f"A contract has one price, and this one has a {role}.")
