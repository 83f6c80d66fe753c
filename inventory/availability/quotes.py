"""What can still be sold, and what stands in the way."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from campaigns import clock
from campaigns.abandoning import stop_if_abandoned
from campaigns.locks import INVENTORY, TRAFFIC, revision
from campaigns.models import Contract
from campaigns.names import DAYPART
from campaigns.targeting import Targeting
from campaigns.vocabulary import Vocabulary
from engine.problem_two import available_by_pulp
from engine.visitors import MAX_DAYS, Depths
from inventory.availability.enquiry import Enquiry
from inventory.availability.stock import ImpressionStock, selling_moment, take_stock
from inventory.forecast.today import arrivals_revision

#: A breakdown by attribute shows at most this many values, the largest first.
MAX_VALUES = 24
#: Sellers are told when less than this share of the page views can take a capped contract.
_FEW_KEEP_COUNT = 0.9

_last_stock: dict[object, ImpressionStock] = {}


@dataclass(frozen=True)
class Contender:
    contract: Contract
    #: How many more impressions would be available without it. `None` for the smaller
    #: contenders of a book so large that working out each one would take too long.
    cost: int | None


@dataclass(frozen=True)
class Quote:
    """The answer to an enquiry, in impressions."""

    enquiry: Enquiry
    #: All that the flight and targeting match.
    matched: int
    #: What one contract could have with nothing sold: it never fills two slots of one page.
    reachable: int
    available: int
    #: The costliest first. They include contracts that only push others into the way.
    contenders: list[Contender]
    cautions: list[str]
    #: What would be available with no frequency cap, if the enquiry has one.
    uncapped: int | None = None

    @property
    def taken(self) -> int:
        return self.reachable - self.available


@dataclass(frozen=True)
class QuotePart:
    """What is available on one part of an enquiry, if only that part is bought."""

    label: str
    enquiry: Enquiry
    matched: int
    reachable: int
    available: int


def quote(enquiry: Enquiry, stock: ImpressionStock | None = None, *, costs: bool = True) -> Quote:
    """Solve Problem 2. A quote holds nothing: `inventory.booking` checks again under the lock.

    The contenders' `costs` take a solve each. Without them, every `Contender.cost` is `None`.
    """
    Vocabulary.load().check(enquiry.targeting)
    stock = stock or stock_for(enquiry)
    stock.require_traffic(enquiry)
    ask = stock.ask(enquiry)
    book = stock.selling_book_for(ask)
    found = book.availability(ask)
    freed = book.costs(ask, found, stop_if_abandoned) if costs and len(found.contenders) else {}
    answer = stock.offered(ask, found)
    without = stock.for_sale(ask, *(found.available + more for more in freed.values()))
    cost = {c: available - answer.available for c, available in zip(freed, without, strict=True)}
    contenders = [Contender(stock.contracts[c], cost.get(c)) for c in answer.contenders.tolist()]
    contenders.sort(key=lambda contender: -(contender.cost or 0))
    cautions = list(stock.outlook.cautions)
    if not stock.outlook.knows_hours and DAYPART in enquiry.targeting.attributes:
        cautions.append("The traffic data has no times of day, so all hours are taken as equal.")
    uncapped = None
    if enquiry.frequency and stock.depths:
        uncapped = stock.availability(stock.ask(replace(enquiry, frequency=None))).available
        days = enquiry.frequency.days(enquiry.start, enquiry.end)
        cautions += _cap_cautions(stock.depths, stock.keeping_on(ask.segments), days)
    amounts = answer.matched, answer.reachable, answer.available
    return Quote(enquiry, *amounts, contenders, cautions, uncapped)


def _cap_cautions(depths: Depths, keeping: float, days: int) -> list[str]:
    cautions = []
    if keeping < _FEW_KEEP_COUNT:
        cautions.append(
            f"Only {keeping:.0%} of page views are by visitors who keep count, and a capped "
            "contract can have no others."
        )
    if (known := depths.days_known) < min(days, MAX_DAYS):
        cautions.append(
            f"Visitors are known over {known} day{'s' * (known != 1)} at most, so all later ones "
            "are taken to be the same."
        )
    return cautions


def available_as_printed(enquiry: Enquiry) -> int:
    """The same number as a quote's, from the paper's linear program in PuLP."""
    stock = stock_for(enquiry)
    ask = stock.ask(enquiry)
    book = stock.selling_book_for(ask)
    return stock.for_sale(ask, available_by_pulp(book.supply, book.claims, ask))[0]


def stock_for(enquiry: Enquiry) -> ImpressionStock:
    """The stock to quote from, solved once for as long as no claim or supply changes.

    Impressions delivered since then are not noticed for a quarter of an hour, which errs on the
    safe side.
    """
    now = clock.now()
    claiming = Contract.objects.claiming(now).order_by("pk").values_list("pk", "version")
    key = (
        revision(INVENTORY, TRAFFIC),
        arrivals_revision(now),
        selling_moment(now),
        tuple(claiming),
        enquiry.contract_id,
    )
    stock = _last_stock.get(key)
    if stock is None:
        _last_stock.clear()
        without = [enquiry.contract_id] if enquiry.contract_id else []
        stock = _last_stock[key] = take_stock(now, selling=True, without=without)
    return stock


def as_last_quoted(stock: ImpressionStock) -> ImpressionStock | None:
    """A fresh `stock` with the book that this process last quoted from, if that still holds."""
    return next(filter(None, map(stock.reusing, list(_last_stock.values()))), None)


def part(stock: ImpressionStock, label: str, enquiry: Enquiry) -> QuotePart:
    answer = stock.availability(stock.ask(enquiry))
    return QuotePart(label, enquiry, answer.matched, answer.reachable, answer.available)


def by_week(enquiry: Enquiry, stock: ImpressionStock | None = None) -> list[QuotePart]:
    """One part for each week from Monday, labelled with its first day."""
    stock = stock or stock_for(enquiry)
    stock.outlook.require(enquiry.start, enquiry.end)
    weeks = _weeks(max(enquiry.start, stock.outlook.first_day), enquiry.end)
    return [
        part(stock, start.isoformat(), replace(enquiry, start=start, end=end))
        for start, end in weeks
    ]


def by_value(
    enquiry: Enquiry, attribute: str, stock: ImpressionStock | None = None
) -> list[QuotePart]:
    """One part for each value of `attribute` that has traffic."""
    stock = stock or stock_for(enquiry)
    stock.outlook.require(enquiry.start, enquiry.end)
    parts = []
    for value in busiest_values(stock, enquiry, attribute):
        only = Targeting.only(attribute, value)
        parts.append(part(stock, value, replace(enquiry, targeting=enquiry.targeting & only)))
    return [found for found in parts if found.matched]


def busiest_values(stock: ImpressionStock, enquiry: Enquiry, attribute: str) -> list[str]:
    ask = stock.ask(enquiry)
    views = stock.outlook.sellable[ask.days].sum(axis=0) * ask.segments
    return stock.outlook.segments.busiest_first(views, attribute)[:MAX_VALUES]


def _weeks(start: date, end: date) -> list[tuple[date, date]]:
    weeks = []
    while start <= end:
        sunday = start + timedelta(days=6 - start.weekday())
        weeks.append((start, min(sunday, end)))
        start = sunday + timedelta(days=1)
    return weeks
