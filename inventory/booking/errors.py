"""The refusals that carry more than their message."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from campaigns.errors import Refusal
from campaigns.models import Contract
from campaigns.wording import listed, percent
from inventory.availability.enquiry import Enquiry


class Oversold(Refusal):
    """The contract needs more impressions than are left."""

    def __init__(
        self, name: str, enquiry: Enquiry, needed: int, available: int, contenders: Sequence[str]
    ) -> None:
        left = {0: "No impressions are", 1: "Only 1 impression is"}.get(
            available, f"Only {available:,} impressions are"
        )
        rivals = _competing(contenders)
        super().__init__(
            f"{left} left {enquiry.describe()}, and “{name}” needs {needed:,}.{rivals} "
            "Lower the quantity, add days or widen the targeting.",
            "impressions",
        )
        self.name = name
        self.enquiry = enquiry
        self.needed = needed
        self.available = available


class ShareTaken(Oversold):
    """The sponsorship wants a larger share than is left."""

    def __init__(
        self, name: str, enquiry: Enquiry, share: Decimal, contenders: Sequence[str]
    ) -> None:
        left = (
            f"Only {percent(share)} of the page views is"
            if share
            else "No share of the page views is"
        )
        wanted = percent(enquiry.share or share)
        Refusal.__init__(
            self,
            f"{left} left {enquiry.describe()}, and “{name}” wants {wanted}."
            f"{_competing(contenders)} Lower the share or choose other days.",
            "share",
        )
        self.name, self.enquiry, self.available_share = name, enquiry, share
        self.needed = self.available = 0


class Stale(Refusal):
    """The edit began from a version that is no longer the newest."""

    def __init__(self, name: str) -> None:
        super().__init__(
            f"“{name}” was changed while you were editing it, so nothing was saved. "
            "Open it again and repeat your change."
        )


class BookingsRefused(Refusal):
    """None of the requests was booked. `refusals` has the causes, by position in the batch."""

    def __init__(self, refusals: Mapping[int, Refusal]) -> None:
        super().__init__("\n".join(map(str, refusals.values())))
        self.refusals = refusals


class WouldBreak(Refusal):
    """A change would leave contracts short, each by the impressions in `shortfalls`."""

    def __init__(self, shortfalls: Mapping[Contract, int]) -> None:
        short = (f"{_quoted(c.name)} by {missed:,}" for c, missed in shortfalls.items())
        super().__init__(
            f"This would leave contracts short of impressions: {listed(short)}. "
            "Lower or extend them first."
        )
        self.shortfalls = shortfalls


def _competing(contenders: Sequence[str]) -> str:
    return f" It competes with {listed(map(_quoted, contenders), most=4)}." if contenders else ""


def _quoted(name: str) -> str:
    return f"“{name}”"
