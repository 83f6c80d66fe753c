"""A priced quote as one sentence and one bar."""

from dataclasses import dataclass
from decimal import Decimal

from campaigns.wording import percent
from desk.figures import counted
from desk.selling.priced_quotes import PricedQuote
from desk.selling.priced_sponsorships import PricedSponsorship


@dataclass(frozen=True)
class QuoteSummary:
    tone: str
    headline: str
    sentence: str


@dataclass(frozen=True)
class BarPart:
    """One coloured part of the bar."""

    kind: str
    label: str
    impressions: int
    #: For a sponsorship, the percent of the page views.
    share: Decimal | None = None


def summary_of(priced: PricedQuote) -> QuoteSummary:
    available, need = priced.quote.available, priced.need
    where = priced.quote.enquiry.describe()
    left = {0: "No impressions are", 1: "1 impression is"}.get(
        available, f"{available:,} impressions are"
    )
    if need is None:
        tone, headline = ("info", "Available") if available else ("bad", "Sold out")
        return QuoteSummary(tone, headline, f"{left} left {where}.")
    if need == 0:
        return QuoteSummary("good", "Delivered", "The contract has reached this quantity already.")
    if not priced.missing:
        spare = f"{available - need:,} to spare" if available > need else "none to spare"
        wanted = counted(need, "more impression" if priced.delivered else "impression")
        return QuoteSummary("good", "It fits", f"You can guarantee {wanted} {where}, with {spare}.")
    short = f"{'Only ' if available else ''}{left} left {where}"
    if priced.deliverable:
        sentence = f"It keeps its claim to {need:,} {where}, with none to spare."
        return QuoteSummary("good", "Booked", sentence)
    if priced.standing:
        sentence = f"{short}; it keeps its claim to {need:,}, but may fall short."
        return QuoteSummary("warn", "Booked, but at risk", sentence)
    return QuoteSummary("bad", "It does not fit", f"{short}: {priced.missing:,} too few.")


def bar_of(priced: PricedQuote) -> list[BarPart]:
    """The parts of the bar: those that add up to what matches, and then what is asked beyond it."""
    quote = priced.quote
    own = min(priced.need or 0, quote.available)
    out_of_reach = "Past the cap" if quote.enquiry.frequency else "Other slots of the same pages"
    stretches = [
        BarPart("taken", "Taken", quote.taken),
        BarPart("own", "This contract", own),
        BarPart("free", "Still free", quote.available - own),
        BarPart("repeat", out_of_reach, quote.matched - quote.reachable),
        BarPart("over", "Too many", priced.missing),
    ]
    return [stretch for stretch in stretches if stretch.impressions > 0]


def sponsorship_summary(priced: PricedSponsorship) -> QuoteSummary:
    most, where = priced.quote.available_share, priced.quote.enquiry.describe()
    left = f"{percent(most) if most else 'No share'} of the page views is left {where}"
    if priced.share is None:
        return QuoteSummary(*(("info", "Available") if most else ("bad", "Sold out")), f"{left}.")
    wanted = f"{percent(priced.share)} of the page views {where}"
    if priced.fits:
        return QuoteSummary("good", "It fits", f"You can guarantee {wanted}.")
    if priced.standing:
        sentence = f"It keeps its {wanted}, though only {percent(most)} could be sold today."
        return QuoteSummary("warn", "Booked", sentence)
    return QuoteSummary("bad", "It does not fit", f"{'Only ' if most else ''}{left}.")


def sponsorship_bar(priced: PricedSponsorship) -> list[BarPart]:
    """The parts of the bar: those that add up to all page views, and what is asked beyond them."""
    wanted, most = priced.share or Decimal(0), priced.quote.available_share
    free = max(wanted, most) if priced.fits else most
    own = min(wanted, free)
    shares = [
        ("taken", "Taken", 100 - free),
        ("own", "This contract", own),
        ("free", "Still free", free - own),
        ("over", "Too much", wanted - own),
    ]
    return [
        BarPart(kind, label, priced.quote.impressions_at(share), share)
        for kind, label, share in shares
        if share
    ]
