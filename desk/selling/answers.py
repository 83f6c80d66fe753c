"""The answer to a program's enquiry, for a goal or a sponsorship. API and command share it."""

from dataclasses import dataclass, replace
from decimal import Decimal

from campaigns.errors import Refusal
from campaigns.models.contract import GOAL_AND_SHARE, SHARE_AND_CAP, SHARE_RANGE
from inventory.availability.enquiry import Enquiry
from inventory.availability.offers import Offer, offers
from inventory.availability.quotes import Contender, Quote, quote, stock_for
from inventory.availability.sponsorship_quotes import quote_sponsorship, sponsorship_offers


@dataclass(frozen=True)
class Answer:
    #: For a sponsorship, its amounts are those of a goal, and its contenders those of the share.
    quote: Quote
    #: `None` unless impressions or a share were asked for.
    fits: bool | None
    offers: list[Offer]
    #: For a sponsorship: in percent, and what the share that was asked for, or else that, brings.
    available_share: Decimal | None = None
    expected_impressions: int | None = None


def answer_to(enquiry: Enquiry, impressions: int | None, sponsorship: bool) -> Answer:
    """What is available, and offers if too little is. A share or takeover makes a sponsorship."""
    if sponsorship or enquiry.takeover or enquiry.share is not None:
        _check_sponsorship(enquiry, impressions)
        return _for_sponsorship(enquiry)
    stock = stock_for(enquiry)
    found = quote(enquiry, stock)
    fits = impressions <= found.available if impressions else None
    return Answer(found, fits, offers(found, impressions or 0, stock))


def _check_sponsorship(enquiry: Enquiry, impressions: int | None) -> None:
    if enquiry.share is not None and not 0 < enquiry.share <= 100:
        raise Refusal(SHARE_RANGE, "share")
    if impressions:
        raise Refusal(GOAL_AND_SHARE, "impressions")
    if enquiry.frequency:
        raise Refusal(SHARE_AND_CAP, "frequency_cap")


def _for_sponsorship(enquiry: Enquiry) -> Answer:
    stock, share = stock_for(enquiry), enquiry.share
    found = quote_sponsorship(enquiry, stock)
    amounts = quote(replace(enquiry, share=None, takeover=False), stock)
    return Answer(
        replace(amounts, contenders=[Contender(contract, None) for contract in found.contenders]),
        found.fits(share, stock) if share else None,
        sponsorship_offers(found, share, stock) if share else [],
        found.available_share,
        found.impressions_at(share or found.available_share),
    )
