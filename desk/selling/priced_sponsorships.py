"""What a seller is told about a sponsorship while typing it."""

from copy import copy
from dataclasses import dataclass, replace
from decimal import Decimal

from campaigns import clock
from campaigns.models import Contract
from desk.selling.priced_quotes import (
    ListedContender,
    OfferFields,
    listed_contenders,
    offer_fields,
    quoted_value,
)
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import Contender, stock_for
from inventory.availability.sponsorship_quotes import (
    SponsorshipQuote,
    quote_sponsorship,
    sponsorship_offers,
)
from scheduling.click_forecast import expected_click_rate


@dataclass(frozen=True)
class PricedSponsorship:
    quote: SponsorshipQuote
    #: In percent; `None` until the seller has named one.
    share: Decimal | None
    fits: bool
    #: Whether the contract already has this share or a larger one, which it may always keep.
    standing: bool
    rivals: list[ListedContender]
    remedies: list[OfferFields]
    #: By the end of the flight, at `share` or else at the largest on offer.
    impressions: int
    click_rate: float | None
    clicks: int | None
    value: Decimal | None


def priced_sponsorship(
    terms: Contract,
    enquiry: Enquiry,
    stored: Contract | None = None,
    *,
    details: bool = True,
    contenders: bool = True,
) -> PricedSponsorship:
    """Quote the unsaved `terms`. `stored`, with its totals, is the contract that they edit.

    The slow parts can be left out: `details` are the offers and the click rate.
    """
    stock, share = stock_for(enquiry), terms.share
    answer = quote_sponsorship(enquiry, stock)
    rate = expected_click_rate(enquiry, stock, terms.advertiser_id) if details else None
    expected = copy(terms)
    expected.share = share or answer.available_share
    delivered = terms.delivered_elsewhere + (stored.delivered_here if stored else 0)
    expected.impressions = delivered + answer.impressions_at(expected.share)
    offers = sponsorship_offers(answer, share, stock) if share and details else []
    in_the_way = [Contender(c, None) for c in answer.contenders] if contenders else []
    return PricedSponsorship(
        quote=answer,
        share=share,
        fits=share is not None and answer.fits(share, stock),
        standing=stored is not None and _stands(stored, enquiry),
        rivals=listed_contenders(stock, enquiry, in_the_way),
        remedies=[offer_fields(offer, terms, delivered) for offer in offers],
        impressions=expected.impressions,
        click_rate=rate,
        clicks=round(expected.impressions * rate) if rate else None,
        value=quoted_value(expected, rate) if expected.share else None,
    )


def _stands(stored: Contract, enquiry: Enquiry) -> bool:
    return (
        stored.claims_at(clock.now())
        and 0 < (enquiry.share or 0) <= (stored.share or 0)
        and replace(enquiry, share=stored.share) == Enquiry.of(stored, stored.creatives.all())
    )
