"""A proposal as one sentence and one bar."""

from dataclasses import dataclass

from desk.figures import counted
from desk.selling.proposals import Proposal


@dataclass(frozen=True)
class Verdict:
    tone: str
    headline: str
    sentence: str


@dataclass(frozen=True)
class Stretch:
    """One coloured part of the bar."""

    kind: str
    label: str
    impressions: int


def verdict_on(proposal: Proposal) -> Verdict:
    available, need = proposal.quote.available, proposal.need
    where = proposal.quote.enquiry.describe()
    left = {0: "No impressions are", 1: "1 impression is"}.get(
        available, f"{available:,} impressions are"
    )
    if need is None:
        tone, headline = ("info", "Available") if available else ("bad", "Sold out")
        return Verdict(tone, headline, f"{left} left {where}.")
    if need == 0:
        return Verdict("good", "Delivered", "The contract has reached this quantity already.")
    if not proposal.missing:
        spare = f"{available - need:,} to spare" if available > need else "none to spare"
        wanted = counted(need, "more impression" if proposal.delivered else "impression")
        return Verdict("good", "It fits", f"You can guarantee {wanted} {where}, with {spare}.")
    short = f"{'Only ' if available else ''}{left} left {where}"
    if proposal.standing:
        sentence = f"{short}; it keeps its claim to {need:,}, but may fall short."
        return Verdict("warn", "Booked, but at risk", sentence)
    return Verdict("bad", "It does not fit", f"{short}: {proposal.missing:,} too few.")


def bar_of(proposal: Proposal) -> list[Stretch]:
    """They add up to what matches, and then comes what is asked beyond it."""
    quote = proposal.quote
    own = min(proposal.need or 0, quote.available)
    stretches = [
        Stretch("taken", "Taken", quote.taken),
        Stretch("own", "This contract", own),
        Stretch("free", "Still free", quote.available - own),
        Stretch("repeat", "Other slots of the same pages", quote.matched - quote.reachable),
        Stretch("over", "Too many", proposal.missing),
    ]
    return [stretch for stretch in stretches if stretch.impressions > 0]
