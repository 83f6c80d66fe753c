"""The share of the page views that a sponsor can still have, and offers if it is too small."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from weakref import WeakKeyDictionary

from campaigns.models import Contract
from campaigns.vocabulary import Vocabulary
from campaigns.wording import date_span, percent
from engine.arrays import Ints
from inventory.availability.commitments import SHARE_STEP, Commitments
from inventory.availability.enquiry import Enquiry
from inventory.availability.offers import Change, Offer
from inventory.availability.quotes import stock_for
from inventory.availability.stock import ImpressionStock

#: Other days are looked for this far before and after the flight.
MAX_SHIFT = 90
#: This many of the nearest flights are tried one by one. Past them, only some are.
_TRIED_IN_TURN = 8

# The search takes several solves, and the panel asks twice: for the verdict and for the details.
_last_search: WeakKeyDictionary[ImpressionStock, tuple[Enquiry, Decimal, Ints]] = (
    WeakKeyDictionary()
)


@dataclass(frozen=True)
class SponsorshipQuote:
    enquiry: Enquiry
    #: In percent: the largest that leaves every guarantee whole.
    available_share: Decimal
    #: What all of the matching page views are expected to bring, from now on.
    impressions: int
    #: The contracts that keep the share from being larger.
    contenders: list[Contract]
    cautions: list[str]

    def impressions_at(self, share: Decimal) -> int:
        return int(self.impressions * share / 100)

    def fits(self, share: Decimal, stock: ImpressionStock) -> bool:
        """Whether booking takes `share`, which may be finer than the steps that are on offer."""
        if share <= self.available_share or share >= self.available_share + SHARE_STEP:
            return share <= self.available_share
        commitments = Commitments.of(stock)
        return not commitments.with_share(self.enquiry, share).lack_more_than(commitments)


def quote_sponsorship(enquiry: Enquiry, stock: ImpressionStock | None = None) -> SponsorshipQuote:
    """The largest share on offer, whatever share `enquiry` has."""
    Vocabulary.load().check(enquiry.targeting)
    stock = stock or stock_for(enquiry)
    stock.require_traffic(enquiry)
    share, in_the_way = _largest_share(stock, replace(enquiry, share=None))
    return SponsorshipQuote(
        enquiry,
        share,
        stock.expected_of(replace(enquiry, share=Decimal(100))),
        [stock.contracts[number] for number in in_the_way.tolist()],
        list(stock.outlook.cautions),
    )


def _largest_share(stock: ImpressionStock, enquiry: Enquiry) -> tuple[Decimal, Ints]:
    last = _last_search.get(stock)
    if last is None or last[0] != enquiry:
        last = _last_search[stock] = enquiry, *Commitments.of(stock).largest_share(enquiry)
    return last[1:]


def sponsorship_offers(
    quote: SponsorshipQuote, share: Decimal, stock: ImpressionStock | None = None
) -> list[Offer]:
    """The nearest days on which `share` fits, and the largest share on these. Each is checked."""
    stock, wanted = stock or stock_for(quote.enquiry), replace(quote.enquiry, share=share)
    if quote.fits(share, stock):
        return []
    commitments, offers = Commitments.of(stock), []
    if moved := _nearest_free(commitments, wanted, share):
        text = f"Run {date_span(moved.start, moved.end)}"
        offers.append(Offer(Change.DAYS, text, moved, stock.expected_of(moved)))
    if smaller := quote.available_share:
        text, enquiry = f"Lower the share to {percent(smaller)}", replace(wanted, share=smaller)
        offers.append(Offer(Change.SHARE, text, enquiry, quote.impressions_at(smaller)))
    return offers


def _nearest_free(commitments: Commitments, enquiry: Enquiry, share: Decimal) -> Enquiry | None:
    """A flight of the same length that fits, earlier or later. One that has begun stays put."""
    outlook = commitments.stock.outlook
    if enquiry.start < outlook.first_day:
        return None

    def fits(flight: Enquiry) -> bool:
        if not commitments.stock.expected_of(flight):
            return False
        return not commitments.with_share(flight, share).lack_more_than(commitments)

    found = []
    earliest, latest = outlook.first_day + timedelta(days=1), outlook.horizon or enquiry.end
    for sign, room in (1, (latest - enquiry.end).days), (-1, (enquiry.start - earliest).days):
        shifts = [timedelta(days=sign * days) for days in range(1, min(room, MAX_SHIFT) + 1)]
        flights = [replace(enquiry, start=enquiry.start + s, end=enquiry.end + s) for s in shifts]
        failed = 0
        for place in _places(len(flights)):
            if fits(flights[place]):
                found.append(flights[bisect_left(flights, True, failed, place, key=fits)])
                break
            failed = place + 1
    return min(found, key=lambda flight: abs(flight.start - enquiry.start), default=None)


def _places(count: int) -> list[int]:
    """The first few of `count` places, then ever fewer, and the last."""
    further = (int(_TRIED_IN_TURN * 1.5**n) for n in range(count.bit_length() * 2))
    return sorted({n for n in (*range(_TRIED_IN_TURN), *further, count - 1) if 0 <= n < count})
