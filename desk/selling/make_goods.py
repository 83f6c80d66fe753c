"""The ways out for a contract that ended short or is at risk. Each has been checked."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Sum, TextChoices

from campaigns import clock
from campaigns.audience import audience_of
from campaigns.deal_terms import describe_quantity
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract
from campaigns.wording import date_span, long_date
from desk.selling.copies import copy_of, free_name, request_for
from desk.selling.priced_quotes import targeting_fields
from inventory.availability.enquiry import Enquiry
from inventory.availability.offers import Change, Offer, offers
from inventory.availability.quotes import Quote, part, stock_for
from inventory.availability.sponsorship_quotes import quote_sponsorship, sponsorship_offers
from inventory.booking import book
from scheduling.projections import RISK_SHARE, shortfall_of, with_shortfall

Status = Contract.Status

FREE_LINE_PERMISSIONS = ("campaigns.add_contract", "campaigns.add_creative")

_DAY = timedelta(days=1)


class Kind(TextChoices):
    END = "end"
    TARGETING = "targeting"
    FREE_LINE = "free_line"


@dataclass(frozen=True)
class MakeGood:
    kind: Kind
    #: In a seller's words.
    text: str
    #: The fields that change or, for a free line, those in which it differs from a copy.
    fields: dict[str, Any]


def missing(contract: Contract) -> int:
    """The impressions by which a contract ended short or is at risk, less its free lines' goals.

    The contract needs its totals.
    """
    now = clock.now()
    if contract.status not in (Status.BOOKED, Status.PAUSED, Status.COMPLETED):
        return 0
    if contract.is_sponsorship:
        short = _short_of_share(contract) + shortfall_of(contract, now)
    elif contract.claims_at(now):
        short = shortfall_of(contract, now)
    else:
        short = contract.impressions - contract.delivered
    if short > RISK_SHARE * contract.impressions:
        short -= _given(contract)
    return short if short > RISK_SHARE * contract.impressions else 0


def _short_of_share(contract: Contract) -> int:
    """The page views that a sponsor has lacked, at the impressions that its others brought."""
    audience = audience_of(contract)
    per_view = contract.delivered_here / audience.sponsored_views if audience.sponsored_views else 1
    return round(audience.views_short * per_view)


def _given(contract: Contract) -> int:
    free = contract.make_goods.exclude(status=Status.CANCELLED)
    return int(free.aggregate(given=Sum("impressions", default=0))["given"])


def make_goods(contract: Contract) -> list[MakeGood]:
    """Those that fit of a later last day, wider targeting and a free line for what is `missing`."""
    if not (short := missing(contract)):
        return []
    enquiry = Enquiry.of(contract, contract.creatives.all())
    if contract.is_sponsorship:
        return _by_free_days(contract, enquiry, short)
    # Once a free line carries part of the rest, the contract itself must not deliver that too.
    own = [] if _given(contract) else _by_own_terms(contract, enquiry)
    return [*own, *_by_free_line(contract, enquiry, short)]


def _by_own_terms(contract: Contract, enquiry: Enquiry) -> list[MakeGood]:
    running = contract.claims_at(clock.now())
    if not running:
        enquiry = replace(enquiry, end=max(contract.end, clock.today() + _DAY))
    found = []
    for offer in _fitting(enquiry, contract.impressions - contract.delivered):
        end = offer.enquiry.end
        if end > contract.end and contract.pricing == Contract.Pricing.CPD:
            continue  # The further days would be billed.
        fields: dict[str, Any] = {"end": end} | ({} if running else {"status": Status.BOOKED})
        if offer.change == Change.TARGETING:
            wider = targeting_fields(offer.enquiry.targeting, contract)
            fields |= wider | ({"constraint": None} if "constraint" in wider else {})
            text = offer.text if running else f"{offer.text}, until {long_date(end)}"
            found.append(MakeGood(Kind.TARGETING, text, fields))
        elif not running or end > contract.end:
            found.append(MakeGood(Kind.END, offer.text, fields))
    return found


def _by_free_line(contract: Contract, enquiry: Enquiry, short: int) -> list[MakeGood]:
    first = _day_after(contract)
    return [
        MakeGood(
            Kind.FREE_LINE,
            f"Add a free line of {short:,} impressions {date_span(first, offer.enquiry.end)}",
            {"impressions": short, "start": first, "end": offer.enquiry.end},
        )
        for offer in _fitting(replace(enquiry, start=first, end=first, contract_id=None), short)
        if offer.change == Change.END
    ]


def _by_free_days(contract: Contract, enquiry: Enquiry, short: int) -> list[MakeGood]:
    """A free sponsorship of the same share, for the fewest days that bring what is `short`."""
    first, share = _day_after(contract), contract.share or Decimal(0)
    enquiry = replace(enquiry, start=first, contract_id=None)
    stock = stock_for(enquiry)
    days = range(((stock.outlook.horizon or first) - first).days + 1)
    flights = [replace(enquiry, end=first + n * _DAY) for n in days]
    if (place := bisect_left(flights, short, key=stock.expected_of)) == len(flights):
        return []
    quote, fitting = quote_sponsorship(flights[place], stock), [flights[place]]
    if not quote.fits(share, stock):
        moved = sponsorship_offers(quote, share, stock)
        fitting = [offer.enquiry for offer in moved if offer.change == Change.DAYS]
    return [
        MakeGood(
            Kind.FREE_LINE,
            f"Add a free {describe_quantity(contract)} {date_span(flight.start, flight.end)}",
            {"start": flight.start, "end": flight.end},
        )
        for flight in fitting
    ]


def _day_after(contract: Contract) -> date:
    last = contract.end if contract.claims_at(clock.now()) else clock.today()
    return max(last + _DAY, contract.start)


def _fitting(enquiry: Enquiry, impressions: int) -> list[Offer]:
    """The enquiry itself, as an offer of its last day, or else those that keep the goal and cap."""
    stock = stock_for(enquiry)
    try:
        stock.outlook.require(enquiry.start, enquiry.end)
    except Refusal:
        return []
    room = part(stock, "", enquiry)
    if impressions <= room.available:
        return [Offer(Change.END, f"Run until {long_date(enquiry.end)}", enquiry, impressions)]
    quote = Quote(enquiry, room.matched, room.reachable, room.available, [], [])
    keeping = (Change.END, Change.TARGETING)
    return [offer for offer in offers(quote, impressions, stock) if offer.change in keeping]


def make_good(contract_id: int, kind: str, text: str | None = None) -> Contract:
    """Book the make-good of this `kind`, and return the contract or its new free line.

    With `text`, only if that is still what it offers.
    """
    with locked(INVENTORY):
        contract = with_shortfall(Contract.objects.filter(pk=contract_id), clock.now()).get()
        chosen = next((m for m in make_goods(contract) if m.kind == kind), None)
        if chosen is None or text not in (None, chosen.text):
            raise Refusal("That is not on offer any more, so nothing was changed.", "kind")
        if chosen.kind != Kind.FREE_LINE:
            for name, value in chosen.fields.items():
                setattr(contract, name, value)
            return book(contract)
        free = {
            "name": free_name(contract.name, "make-good"),
            "pricing": Contract.Pricing.CPM,
            "price": Decimal(0),
            "order": contract.order_id,
            "make_good_for": contract.pk,
        }
        request = request_for(copy_of(contract) | free | chosen.fields, contract)
        return book(request.contract, request.creatives)
