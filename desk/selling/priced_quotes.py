"""What a seller is told about a contract while typing it."""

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
from inventory.availability.quotes import Quote, quote, stock_for
from inventory.availability.stock import ImpressionStock
from scheduling.previews import usual_click_rate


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


def priced_quote(terms: Contract, enquiry: Enquiry, stored: Contract | None = None) -> PricedQuote:
    """Quote the unsaved `terms`. `stored`, with its totals, is the contract that they edit."""
    stock = stock_for(enquiry)
    answer = quote(enquiry, stock)
    measured = stored.delivered_here if stored else 0
    delivered = measured + terms.delivered_elsewhere
    need = max(0, terms.impressions - delivered) if terms.impressions else None
    rate = usual_click_rate(enquiry, stock)
    priced = need is not None and terms.price and (rate or terms.pricing != Contract.Pricing.CPC)
    standing = stored is not None and _stands(stored, enquiry, need or 0)
    return PricedQuote(
        quote=answer,
        need=need,
        delivered=delivered,
        standing=standing,
        rivals=_rivals(stock, answer),
        remedies=[_remedy(offer, terms, delivered) for offer in offers(answer, need or 0, stock)],
        click_rate=rate,
        clicks=round(terms.impressions * rate) if rate and terms.impressions else None,
        value=value(terms, Currency.load(), rate or 0) if priced else None,
        deliverable=standing and _lacks_only_reserves(stock, answer, need or 0),
    )


def _lacks_only_reserves(stock: ImpressionStock, answer: Quote, need: int) -> bool:
    ask = stock.ask(answer.enquiry)
    return answer.available < need <= stock.book.availability(ask).available


def _stands(stored: Contract, enquiry: Enquiry, need: int) -> bool:
    return (
        stored.claims_at(clock.now())
        and need <= stored.impressions - stored.delivered
        and enquiry == Enquiry.of(stored, stored.creatives.all())
    )


def _rivals(stock: ImpressionStock, answer: Quote) -> list[ListedContender]:
    ask, claims = stock.ask(answer.enquiry), stock.claims
    meeting = (claims.days & ask.days).any(axis=1) & (claims.segments & ask.segments).any(axis=1)
    direct = {stock.contracts[position].pk for position in np.flatnonzero(meeting).tolist()}
    return [
        ListedContender(c.contract, c.cost, c.contract.pk not in direct) for c in answer.contenders
    ]


def _remedy(offer: Offer, terms: Contract, delivered: int) -> OfferFields:
    text = offer.text
    if offer.change == Change.QUANTITY:
        goal = f"{offer.impressions + delivered:,}"
        text, fields = f"Lower the quantity to {goal}", {"impressions": goal}
    elif offer.change == Change.END:
        fields = {"end": offer.enquiry.end.isoformat()}
    else:
        fields = targeting_fields(offer.enquiry.targeting, terms)
    return OfferFields(offer.change, text, fields)


def targeting_fields(wider: Targeting, terms: Contract) -> dict[str, str]:
    """The form's fields for the targeting `wider`.

    The saved targeting stays chosen, unless it is one of its rules that has to give.
    """
    saved = Targeting.parse(terms.constraint.targeting if terms.constraint else "").clauses
    if not set(saved) <= set(wider.clauses):
        return {"constraint": "", "targeting": str(wider)}
    return {"targeting": str(Targeting(tuple(c for c in wider.clauses if c not in saved)))}
