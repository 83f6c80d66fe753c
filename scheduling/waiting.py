"""Contracts that wait for a creative: they have none that fits and renders, everywhere or in part.

Today's slots go to the contracts that can show. A waiting contract keeps its claim on later days,
so the others run ahead wherever that is needed to leave it room. Booking knows nothing of this:
it holds the whole claim, since a creative may come at any moment.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from campaigns.models import Contract
from engine.allocation import AllocationProblem, allocate
from engine.arrays import Bools, Floats, Ints
from engine.availability import Book
from engine.plan import Plan
from engine.shortfall import deliverable, shortfalls
from inventory.availability.stock import ImpressionStock

#: Puts a waiting contract below its equals, and above every less important one.
_AFTER_EQUALS = 1 - 1e-7
#: The others start to hurry when a waiting contract could not have this many times its need.
_FORESIGHT = 1.25


@dataclass(frozen=True)
class PlannedClaims:
    """The stock's claims, without what cannot be shown today.

    A contract that can show on a part of its segments has two: one on that part, and one on the
    rest from tomorrow, for as much as the others leave no room for in the first.
    """

    stock: ImpressionStock
    book: Book
    standing: Floats
    #: [claims]; each one's place among the stock's contracts.
    owners: Ints

    @classmethod
    def of(cls, stock: ImpressionStock) -> Self:
        claims, owners = stock.claims, np.arange(len(stock.contracts))
        booked = np.array([c.status == Contract.Status.BOOKED for c in stock.contracts], dtype=bool)
        blocked = claims.segments & ~stock.showable
        waiting = booked & claims.days[:, 0] & blocked.any(axis=1)
        if not waiting.any():
            return cls(stock, stock.book, stock.standing, owners)

        partly = waiting & stock.showable.any(axis=1)
        from_tomorrow = claims.days & (np.arange(claims.days.shape[1]) > 0)
        planned = replace(
            claims,
            segments=np.where(partly[:, None], stock.showable, claims.segments),
            days=np.where((waiting & ~partly)[:, None], from_tomorrow, claims.days),
        )
        standing = np.where(waiting, stock.standing * _AFTER_EQUALS, stock.standing)
        if partly.any():
            trial = Book(stock.supply, planned)
            last = np.where(partly, standing[booked].min() / 2, standing)
            unmet = shortfalls(trial, deliverable(trial, last)) * partly
            rest = replace(claims, demand=unmet, segments=blocked, days=from_tomorrow)
            planned = replace(planned, demand=claims.demand - unmet) + rest[partly]
            owners = np.append(owners, owners[partly])
        return cls(stock, Book(stock.supply, planned), standing[owners], owners)

    def by_contract(self, plan: Plan) -> Plan:
        """A plan of these claims, as the impressions that each contract will have confirmed."""
        count = len(self.stock.contracts)
        quotas, missed = plan.quotas[:count].copy(), plan.shortfalls[:count].copy()
        quotas[self.owners[count:]] += plan.quotas[count:]
        missed[self.owners[count:]] += plan.shortfalls[count:]
        quotas *= self.stock.render_rates[:, None]
        return replace(plan, quotas=quotas, shortfalls=self.stock.in_impressions(missed))


def make_room(
    market: AllocationProblem, stock: ImpressionStock, running: Ints
) -> AllocationProblem:
    """Today's problem, with the slots of waiting contracts lent to those in their way.

    This is for a contract that later days cannot make whole. The sooner the others have had their
    quotas, the later its creative may come. `running` are the market's contracts in the stock.
    """
    needs = _needed_today(stock, running) * ~market.eligible.any(axis=0)
    if not needs.any():
        return market
    claimed: Bools = stock.claims.segments[running].T & (needs > 0)
    in_the_way = market.quotas * market.eligible[claimed.any(axis=1)].any(axis=0)
    if not in_the_way.any():
        return market
    missing = _missing(market)

    def overflow(quotas: Floats, eligible: Bools = market.eligible) -> float:
        return _missing(replace(market, quotas=quotas, eligible=eligible)) - missing

    if overflow(market.quotas + _FORESIGHT * needs, market.eligible | claimed) < 1:
        return market
    extra = in_the_way / in_the_way.sum() * needs.sum()
    extra *= max(0, 1 - overflow(market.quotas + extra) / needs.sum())
    hurried = (market.quotas + extra / part for part in (1, 2, 4))
    fitting = (quotas for quotas in hurried if overflow(quotas) < 1)
    return replace(market, quotas=next(fitting, market.quotas))


def _needed_today(stock: ImpressionStock, running: Ints) -> Floats:
    """[running]; what each waiting contract would lack even with its later days to itself."""
    needs = np.zeros(len(running))
    for column in np.flatnonzero(~stock.showable[running].any(axis=1)).tolist():
        claim = stock.claims[running[column : column + 1]]
        later = stock.supply.units[1:][claim.days[0, 1:]].sum(axis=0) / stock.supply.scale
        needs[column] = max(0, claim.demand[0] - (later * stock.caps) @ claim.segments[0])
    return needs


def _missing(market: AllocationProblem) -> float:
    return float(allocate(market, np.zeros(market.eligible.shape)).shortfall.sum())
