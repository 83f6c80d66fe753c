"""What has been promised from a stock, and whether more can be: goals and shares together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Self

import numpy as np

from campaigns.abandoning import stop_if_abandoned
from engine.arrays import Ints
from engine.availability import Availability, Book
from engine.network import Claims
from engine.rerouting import Gain
from engine.sponsorship import Sponsored
from inventory.availability.enquiry import Enquiry
from inventory.availability.sponsors import UNSAVED, Sponsorship
from inventory.availability.stock import ImpressionStock

#: Shares are offered in steps of this many percent.
SHARE_STEP = Decimal("0.1")
#: Splitting the supply in another way can round this much of an impression away.
_ROUNDING = 0.01


@dataclass(frozen=True, eq=False)
class Commitments:
    """A stock's claims with their reserves, and any that are about to be made."""

    stock: ImpressionStock
    #: A sponsorship has a claim too, of nothing, so that every contract has a number.
    claims: Claims
    #: By the number of their claim.
    sponsorships: dict[int, Sponsorship]
    #: The same without the last claim, if that is a sponsorship.
    unsponsored: "Commitments | None" = None

    @classmethod
    def of(cls, stock: ImpressionStock) -> Self:
        return cls(stock, stock.selling_book.claims, dict(stock.sponsorships))

    def with_more(self, enquiries: Sequence[Enquiry], needs: Sequence[int]) -> Self:
        """These commitments and some more, each with the impressions that it needs."""
        if not enquiries:
            return self
        more = {
            number: Sponsorship(enquiry.contract_id or UNSAVED + number, enquiry)
            for number, enquiry in enumerate(enquiries, len(self.claims))
            if enquiry.share
        }
        claims = self.claims + self.stock.reserved(self.stock.claims_of(enquiries, needs))
        unsponsored = self if len(enquiries) == len(more) == 1 else None
        return type(self)(self.stock, claims, self.sponsorships | more, unsponsored)

    @cached_property
    def book(self) -> Book:
        if self.claims is self.stock.selling_book.claims:
            return self.stock.selling_book
        return Book(self.stock.supply_for(self.claims.terms, self._sponsored), self.claims)

    def availability(self, enquiry: Enquiry) -> Availability:
        """What a seller may promise on `enquiry` besides these."""
        ask, book = self.stock.ask(enquiry), self.book
        if book is self.stock.selling_book:
            return self.stock.availability(ask)
        if ask.terms.visits:
            book = Book(self.stock.supply_for([ask.terms], self._sponsored), self.claims)
        return self.stock.offered(ask, book.availability(ask))

    def lack_more_than(self, other: Self) -> bool:
        """Whether some guarantee that `other` keeps is broken here."""
        stop_if_abandoned()
        return self.displace_sponsors_of(other) or self._excess_over(other) > _ROUNDING

    def displace_sponsors_of(self, other: Self) -> bool:
        return bool(self._short_sponsors - other._short_sponsors)

    def with_share(self, enquiry: Enquiry, share: Decimal) -> Self:
        return self.with_more([replace(enquiry, share=share)], [0])

    def largest_share(self, enquiry: Enquiry) -> tuple[Decimal, Ints]:
        """The largest percent that leaves every guarantee whole, and the claims in the way of more.

        Past that share, the book's deficit grows almost in a straight line, so two shares that are
        too large point to it. Where they do not, the range is halved.
        """
        low, high, step = 0, int(100 / SHARE_STEP) + 1, int(100 / SHARE_STEP)
        excesses: list[tuple[int, float]] = []
        too_many = None
        while high - low > 1:
            trial = self.with_share(enquiry, step * SHARE_STEP)
            if not trial.lack_more_than(self):
                low = step
            else:
                high, too_many = step, trial
                if not trial.displace_sponsors_of(self):
                    excesses.append((step, trial._excess_over(self)))
            step = (low + high) // 2
            if len(excesses) > 1 and excesses[-2][1] > excesses[-1][1]:
                (far, more), (near, less) = excesses[-2:]
                root = int(near - less * (far - near) / (more - less) + 1e-3)
                step = min(max(root, low + 1), high - 1) if root >= low else step
        return low * SHARE_STEP, too_many._in_the_way(self) if too_many else np.zeros(0, np.int64)

    @cached_property
    def _sponsored(self) -> Sponsored | None:
        return self.stock.take_out(list(self.sponsorships.values()))

    @property
    def _short_sponsors(self) -> frozenset[int]:
        return self._sponsored.short if self._sponsored else frozenset()

    @cached_property
    def _rerouted(self) -> Gain | None:
        """What the last sponsorship changes, found from the book that was solved without it."""
        if self.unsponsored is None:
            return None
        days = self.stock.days_of(self.sponsorships[len(self.claims) - 1])
        return self.unsponsored.book.on_other_supply(self.book.supply, days)

    def _excess_over(self, other: Self) -> float:
        """The impressions that cannot be delivered here, less those that cannot in `other`."""
        if other is self.unsponsored and self._rerouted:
            return -self._rerouted.units / other.book.supply.scale
        own, theirs = (each.book.deficit / each.book.supply.scale for each in (self, other))
        return own - theirs

    def _in_the_way(self, before: Self) -> Ints:
        """The claims of `before` that the last one, a sponsorship, has run into."""
        claims = self.claims
        meeting = (claims.days @ claims.days[-1]) & (claims.segments @ claims.segments[-1])
        blocking = meeting & np.isin(np.arange(len(claims)), list(self.sponsorships))
        if self.displace_sponsors_of(before):
            last = self.sponsorships[len(claims) - 1].terms
            for number, other in self.sponsorships.items():
                rival = other.terms.is_rival_of(last)
                blocking[number] |= rival and (claims.days[number] @ claims.days[-1])
            return np.flatnonzero(blocking[:-1])
        tight = self._rerouted.tight if self._rerouted else self.book.flow.tight_claims[:-1]
        return np.flatnonzero(
            blocking[:-1] | (tight & (meeting[:-1] | ~before.book.flow.tight_claims))
        )
