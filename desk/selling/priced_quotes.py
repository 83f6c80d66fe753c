"""What a seller is told about a contract while typing it."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from billing.currency import Currency
from billing.earnings import value
from campaigns import clock
from campaigns.models import Contract
from campaigns.targeting import Targeting
from inventory.availability.enquiry import Enquiry
from inventory.availability.offers import Change, Offer, offers
from inventory.availability.quotes import Contender, Quote, quote, stock_for
from inventory.availability.stock import ImpressionStock
from scheduling.click_forecast import expected_click_rate


@dataclass(frozen=True)
class OfferFields:
    """An offer, as the values that it puts into the contract's fields."""

    change: Change
    text: str
    fields: dict[str, str]


@dataclass(frozen=True)
class ListedContender:
    contract: Contract
    cost: int | None
    #: It shares no page with the enquiry, and only pushes other contracts into its way.
    indirect: bool
    #: Its advertiser is another one of the enquiry's category.
    is_rival: bool = False


@dataclass(frozen=True)
class PricedQuote:
    quote: Quote
    #: The impressions still to deliver; `None` until the seller has named a quantity.
    need: int | None
    delivered: int
    #: Whether the contract already has this claim or a larger one, which it may always keep.
    standing: bool
    rivals: list[ListedContender]
    remedies: list[OfferFields]
    click_rate: float | None
    clicks: int | None
    value: Decimal | None
    #: Whether a standing contract that no longer fits lacks only reserves, and none of its goal.
    deliverable: bool = False

    @property
    def missing(self) -> int:
        return max(0, (self.need or 0) - self.quote.available)


def priced_quote(
    terms: Contract,
    enquiry: Enquiry,
    stored: Contract | None = None,
    *,
    details: bool = True,
    contenders: bool = True,
) -> PricedQuote:
    """Quote the unsaved `terms`. `stored`, with its totals, is the contract that they edit.

    The slow parts can be left out: `details` are the offers and the click rate.
    """
    stock = stock_for(enquiry)
    answer = quote(enquiry, stock, costs=contenders)
    measured = stored.delivered_here if stored else 0
    delivered = measured + terms.delivered_elsewhere
    need = max(0, terms.impressions - delivered) if terms.impressions else None
    rate = expected_click_rate(enquiry, stock, terms.advertiser_id) if details else None
    remedies = offers(answer, need or 0, stock) if details else []
    standing = stored is not None and _stands(stored, enquiry, need or 0)
    return PricedQuote(
        quote=answer,
        need=need,
        delivered=delivered,
        standing=standing,
        rivals=listed_contenders(stock, enquiry, answer.contenders) if contenders else [],
        remedies=[offer_fields(offer, terms, delivered) for offer in remedies],
        click_rate=rate,
        clicks=round(terms.impressions * rate) if rate and terms.impressions else None,
        value=None if need is None else quoted_value(terms, rate),
        deliverable=standing and _lacks_only_reserves(stock, answer, need or 0),
    )


def quoted_value(terms: Contract, click_rate: float | None) -> Decimal | None:
    """What `terms` are worth, unless they have no price, or one per click and no click rate."""
    known = terms.price and (click_rate or terms.pricing != Contract.Pricing.CPC)
    return value(terms, Currency.load(), click_rate or 0) if known else None


def _lacks_only_reserves(stock: ImpressionStock, answer: Quote, need: int) -> bool:
    ask = stock.ask(answer.enquiry)
    return answer.available < need <= stock.book.availability(ask).available


def _stands(stored: Contract, enquiry: Enquiry, need: int) -> bool:
    return (
        stored.claims_at(clock.now())
        and need <= stored.impressions - stored.delivered
        and enquiry == Enquiry.of(stored, stored.creatives.all())
    )


def listed_contenders(
    stock: ImpressionStock, enquiry: Enquiry, contenders: Sequence[Contender]
) -> list[ListedContender]:
    """The contenders, each with the way in which it competes."""
    ask, claims = stock.ask(enquiry), stock.claims
    meeting = (claims.days & ask.days).any(axis=1) & (claims.segments & ask.segments).any(axis=1)
    direct = {stock.contracts[position].pk for position in np.flatnonzero(meeting).tolist()}
    listed = []
    for contender in contenders:
        contract, buyer = contender.contract, contender.contract.advertiser
        rival = "" != enquiry.category == buyer.rivalry and buyer.pk != enquiry.advertiser_id
        indirect = not (rival or contract.pk in direct)
        listed.append(ListedContender(contract, contender.cost, indirect, rival))
    return listed


def offer_fields(offer: Offer, terms: Contract, delivered: int) -> OfferFields:
    text, enquiry = offer.text, offer.enquiry
    if offer.change == Change.QUANTITY:
        goal = f"{offer.impressions + delivered:,}"
        text, fields = f"Lower the quantity to {goal}", {"impressions": goal}
    elif offer.change == Change.END:
        fields = {"end": enquiry.end.isoformat()}
    elif offer.change == Change.DAYS:
        fields = {"start": enquiry.start.isoformat(), "end": enquiry.end.isoformat()}
    elif offer.change == Change.SHARE:
        fields = {"share": f"{float(enquiry.share or 0):g}"}
    elif offer.change == Change.CAP:
        fields = {"frequency_cap": str(enquiry.frequency.impressions) if enquiry.frequency else ""}
    else:
        fields = targeting_fields(enquiry.targeting, terms)
    return OfferFields(offer.change, text, fields)


def targeting_fields(wider: Targeting, terms: Contract) -> dict[str, str]:
    """The form's fields for the targeting `wider`.

    The saved targeting stays chosen, unless it is one of its rules that has to give.
    """
    saved = Targeting.parse(terms.constraint.targeting if terms.constraint else "").clauses
    if not set(saved) <= set(wider.clauses):
        return {"constraint": "", "targeting": str(wider)}
    return {"targeting": str(Targeting(tuple(c for c in wider.clauses if c not in saved)))}
