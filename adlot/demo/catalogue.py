"""Who advertises on the made-up publisher, and what they have bought."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

SAVED_TARGETING = {
    "Office hours": "weekday!=saturday|sunday; daypart=morning|afternoon",
    "Weekend sports": "section=sports; weekday=saturday|sunday",
}


@dataclass(frozen=True)
class Brand:
    name: str
    headline: str
    #: The words on the button.
    call: str
    #: Dark, then light.
    colours: list[str]
    #: Where its ads are clicked most.
    best_section: str
    click_rate: float
    category: str = ""


@dataclass(frozen=True)
class DemoOrder:
    name: str
    purchase_order: str = ""
    agency: str = ""
    discount: int = 0
    commission: int = 0


@dataclass(frozen=True)
class DemoContract:
    brand: Brand
    name: str
    #: The first and the last day, counted from the day the demo is made.
    days: list[int]
    #: The goal, as a share of the slots that its flight and targeting match.
    share: float
    placements: list[str]
    price: float
    pricing: str = "cpm"
    targeting: str = ""
    saved_targeting: str = ""
    status: str = "booked"
    hold_hours: int = 0
    importance: int = 1
    pace: str = "even"
    rotation: str = "even"
    #: A second creative, which is clicked more than the first.
    second_headline: str = ""
    artwork: bool = True
    text: bool = False
    #: The share of its plan that it has delivered.
    delivers: float = 1.0
    #: The day on which it was paused or cancelled.
    stops: int | None = None
    order: DemoOrder | None = None
    #: A price that replaced the first, and the day from which it holds.
    new_price: float | None = None
    new_price_from: int = 0
    #: Whether its artwork comes as HTML5 bundles.
    animated: bool = False
    #: Whether `share` is a sponsor's share of the page views, and no goal.
    sponsorship: bool = False
    takeover: bool = False
    #: For each visitor and day.
    frequency_cap: int | None = None

    @property
    def title(self) -> str:
        return f"{self.brand.name}: {self.name}"


@cache
def deals() -> dict[str, DemoContract]:
    """By title, which is the name of the contract."""
    found = []
    for entry in tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))["brand"]:
        own = entry.pop("deals")
        orders = {fields["name"]: DemoOrder(**fields) for fields in entry.pop("orders", [])}
        for fields in own:
            order = orders[fields.pop("order")] if "order" in fields else None
            found.append(DemoContract(Brand(**entry), order=order, **fields))
    return {deal.title: deal for deal in found}
