"""What would fit, when what was asked for does not. Every offer has itself been checked."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from datetime import timedelta
from enum import StrEnum
from functools import partial

from campaigns.abandoning import stop_if_abandoned
from campaigns.targeting import Clause, Targeting
from campaigns.wording import long_date
from engine.visitors import MAX_DEPTH
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import Quote, busiest_values, stock_for
from inventory.availability.stock import ImpressionStock

#: At most this many wider targetings are tried.
MAX_TRIES = 24


class Change(StrEnum):
    QUANTITY = "quantity"
    END = "end"
    TARGETING = "targeting"
    CAP = "cap"
    # For a sponsorship.
    DAYS = "days"
    SHARE = "share"


@dataclass(frozen=True)
class Offer:
    change: Change
    #: In a seller's words.
    text: str
    #: Its targeting is the whole of it: it replaces any saved targeting as well.
    enquiry: Enquiry
    #: Still to deliver. A running contract's goal is this plus what it has delivered.
    impressions: int


def offers(quote: Quote, impressions: int, stock: ImpressionStock | None = None) -> list[Offer]:
    """The largest quantity, lowest cap, earliest end and least widened targeting that fit."""
    if impressions <= quote.available:
        return []
    enquiry = quote.enquiry
    stock = stock or stock_for(enquiry)
    found: list[Offer | None] = []
    if quote.available:
        text = f"Lower the quantity to {quote.available:,}"
        found.append(Offer(Change.QUANTITY, text, enquiry, quote.available))
    found.append(_higher_cap(stock, enquiry, impressions))
    found += [_later_end(stock, enquiry, impressions), _wider(stock, enquiry, impressions)]
    return [offer for offer in found if offer]


def _may_fit(stock: ImpressionStock, enquiry: Enquiry, impressions: int) -> bool:
    """Whether it fits, but for the rivals, who take a program of their own."""
    stop_if_abandoned()
    ask = stock.ask(enquiry)
    return stock.for_sale(ask, stock.selling_book_for(ask).at_most(ask))[0] >= impressions


def _is_available(stock: ImpressionStock, enquiry: Enquiry, impressions: int) -> bool:
    return stock.availability(stock.ask(enquiry)).available >= impressions


def _fits(stock: ImpressionStock, enquiry: Enquiry, impressions: int) -> bool:
    return _may_fit(stock, enquiry, impressions) and _is_available(stock, enquiry, impressions)


def _first_fitting(
    stock: ImpressionStock, ever_wider: list[Enquiry], impressions: int
) -> int | None:
    """The place of the first enquiry that fits, where each has all the room of those before."""
    place = 0
    for test in _may_fit, _is_available:
        fits = partial(test, stock, impressions=impressions)
        # Doubling first keeps the asks short, and short asks are the quick ones.
        high, step = place, 1
        while high < len(ever_wider) and not fits(ever_wider[high]):
            place, step = high + 1, 2 * step
            high = max(place, min(high + step // 2, len(ever_wider) - 1))
        place = bisect_left(ever_wider, True, place, high, key=fits)
    return place if place < len(ever_wider) else None


def _higher_cap(stock: ImpressionStock, enquiry: Enquiry, impressions: int) -> Offer | None:
    """An offer with the lowest frequency cap that fits or, if none does, without one."""
    uncapped = replace(enquiry, frequency=None)
    if (cap := enquiry.frequency) is None or not _fits(stock, uncapped, impressions):
        return None
    caps = [cap._replace(impressions=count) for count in range(cap.impressions + 1, MAX_DEPTH + 1)]
    higher = [replace(enquiry, frequency=own) for own in caps]
    if (place := _first_fitting(stock, higher, impressions)) is None:
        return Offer(Change.CAP, "Run without a frequency cap", uncapped, impressions)
    return Offer(
        Change.CAP, f"Raise the cap to {caps[place].describe()}", higher[place], impressions
    )


def _later_end(stock: ImpressionStock, enquiry: Enquiry, impressions: int) -> Offer | None:
    """An offer with the earliest last day that fits, if there is one."""
    most = ((stock.outlook.horizon or enquiry.end) - enquiry.end).days
    ends = (enquiry.end + timedelta(days=days) for days in range(1, most + 1))
    longer = [replace(enquiry, end=end) for end in ends]
    if (place := _first_fitting(stock, longer, impressions)) is None:
        return None
    return Offer(
        Change.END, f"Run until {long_date(longer[place].end)}", longer[place], impressions
    )


def _wider(stock: ImpressionStock, enquiry: Enquiry, impressions: int) -> Offer | None:
    candidates = []
    for text, targeting in _widenings(stock, enquiry):
        wider = replace(enquiry, targeting=targeting)
        ask = stock.ask(wider)
        matched = (ask.days @ stock.supply.units) @ ask.segments / stock.supply.scale
        if matched >= impressions:
            candidates.append((matched, Offer(Change.TARGETING, text, wider, impressions)))
    narrowest_first = [offer for _, offer in sorted(candidates, key=lambda pair: pair[0])]
    # The widest are tried in any case: if anything fits, they do.
    narrowest_first[MAX_TRIES // 2 : -MAX_TRIES // 2] = []
    return next((o for o in narrowest_first if _fits(stock, o.enquiry, impressions)), None)


def _widenings(stock: ImpressionStock, enquiry: Enquiry) -> list[tuple[str, Targeting]]:
    """Each rule with one more value, each rule dropped, and no rules at all."""
    targeting, found = enquiry.targeting, []
    for clause in targeting.clauses:
        rest = targeting.without(clause)
        for value in busiest_values(stock, replace(enquiry, targeting=rest), clause.attribute):
            values = clause.values ^ {value}
            if values and not clause.allows(value):
                looser = Targeting((Clause(clause.attribute, values, clause.excluded),))
                found.append((f"Also run on {clause.label} {value}", rest & looser))
        found.append((f"Run on any {clause.label}", rest))
    if len(targeting.clauses) > 1:
        found.append(("Run on the whole site", Targeting()))
    return found
