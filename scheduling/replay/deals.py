"""A made-up book of overlapping, staggered, targeted contracts, sold until nothing is left."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from campaigns.dayparts import HOURS
from campaigns.errors import Refusal
from campaigns.models import Advertiser, Contract, Creative, Preferences
from campaigns.names import DAYPART
from campaigns.targeting import Clause, Targeting
from engine.arrays import Bools, Floats, Ints
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import quote
from inventory.availability.stock import take_stock
from inventory.booking import book
from scheduling.replay.click_rates import CLICK_RATES
from scheduling.replay.world import ReplayWorld

#: Nobody sells less than this share of a day's page views.
_SMALLEST = 0.05
#: Outages begin and end on multiples of this many hours, and so between steps of any length.
_QUARTER_DAY = 6


class Outage(NamedTuple):
    """Hours, counted from the sale, in which a contract has no creative that works."""

    #: Its place among the deals.
    contract: int
    hours: range
    #: A late creative is uploaded when they end. A broken one works again, and nobody says so.
    late: bool


@dataclass(frozen=True)
class Deals:
    """The booked contracts, as arrays over the world's days, dayparts and segments."""

    ids: list[int]
    goals: Ints
    #: [contracts, days]
    days: Bools
    #: [dayparts, segments, contracts]
    eligible: Bools
    #: [dayparts, segments, contracts]; the true ones, which no server is told.
    click_rates: Floats
    #: The share of the sellable impressions that was sold.
    sold: float
    #: Places among the contracts.
    once_per_page: frozenset[int] = frozenset()
    outages: Sequence[Outage] = ()

    @classmethod
    def none(cls) -> Self:
        """The book before the sale."""
        nothing = np.zeros((0, 0, 0))
        return cls([], np.zeros(0, dtype=np.int64), np.zeros((0, 0), bool), nothing > 0, nothing, 0)

    @property
    def break_on_last_day(self) -> Bools:
        """[contracts]; those whose creative is broken for some of their last day."""
        broken = np.zeros(len(self.ids), dtype=bool)
        for contract, hours, late in self.outages:
            broken[contract] = not late and not self.days[contract, hours[-1] // HOURS + 1 :].any()
        return broken

    def out_at(self, hour: int) -> frozenset[int]:
        """The contracts that cannot show in this hour, counted from the sale."""
        return self._out_by_hour.get(hour, frozenset())

    @cached_property
    def _out_by_hour(self) -> dict[int, frozenset[int]]:
        hours = {hour for outage in self.outages for hour in outage.hours}
        return {h: frozenset(o.contract for o in self.outages if h in o.hours) for h in hours}


def sell(world: ReplayWorld, rng: np.random.Generator) -> Deals:
    """Book through the product. The last third of the buyers take all that they are offered."""
    advertiser = Advertiser.objects.create(name="Made-up advertiser")
    scenario, outages = world.scenario, []
    for number, enquiry in enumerate(made_up_enquiries(world, rng)):
        share = rng.uniform(0.15, 0.5) if number < scenario.contracts * 2 / 3 else 1
        outage = _outage(world, enquiry, Contract.objects.count(), rng)
        with suppress(Refusal):
            impressions = int(quote(enquiry).available * share * scenario.appetite)
            if impressions >= max(1, _SMALLEST * np.nansum(world.past[-7:]) / 7):
                contract = Contract(
                    advertiser=advertiser,
                    name=f"Contract {number + 1}",
                    start=enquiry.start,
                    end=enquiry.end,
                    targeting=str(enquiry.targeting),
                    impressions=impressions,
                    once_per_page=enquiry.once_per_page,
                )
                book(contract, [] if outage and outage.late else [made_up_creative()])
                outages += [outage] if outage else []
    return booked_deals(world, rng, outages)


def booked_deals(
    world: ReplayWorld, rng: np.random.Generator, outages: Sequence[Outage] = ()
) -> Deals:
    """What the site has booked, with made-up click rates."""
    stock, scenario = take_stock(), world.scenario
    dayparts = Preferences.load().dayparts.names
    if not stock.contracts:
        raise Refusal("The file has too little traffic to sell anything.")
    targetings = [contract.full_targeting for contract in stock.contracts]
    requests = [[values | {DAYPART: part} for values in world.site.segments] for part in dayparts]
    sellable = stock.supply.parts.units[: scenario.days].sum() / stock.supply.scale
    rates = CLICK_RATES[scenario.click_rates](world.site, len(dayparts), len(targetings), rng)
    return Deals(
        ids=[contract.pk for contract in stock.contracts],
        goals=stock.remaining,
        days=stock.claims.days[:, : scenario.days],
        eligible=np.array([[[t.matches(r) for t in targetings] for r in row] for row in requests]),
        click_rates=rates,
        sold=float(stock.remaining.sum() / sellable),
        once_per_page=frozenset(n for n, c in enumerate(stock.contracts) if c.once_per_page),
        outages=outages,
    )


def made_up_creative(contract_id: int | None = None) -> Creative:
    return Creative(contract_id=contract_id, kind=Creative.Kind.TEXT, text="Made-up ad")


def made_up_enquiries(world: ReplayWorld, rng: np.random.Generator) -> Iterator[Enquiry]:
    days = world.scenario.days
    choices = {name: list(values) for name, values in world.site.shares.items()}
    choices[DAYPART] = list(Preferences.load().dayparts.names)
    for _ in range(world.scenario.contracts):
        # Flights are cut off at both ends of the replay, so that its middle is no busier than they.
        shortest = min(3, days)
        length = int(rng.integers(shortest, days + 1))
        first = int(rng.integers(shortest - length, days - shortest + 1))
        start, end = world.day(max(first, 0)), world.day(min(first + length, days) - 1)
        clauses = []
        for name in rng.choice(list(choices), rng.integers(3), replace=False).tolist():
            values = rng.choice(choices[name], len(choices[name]) // 2, replace=False)
            clauses.append(Clause(name, frozenset(values.tolist())))
        once = bool(rng.random() < world.site.once_per_page)
        yield Enquiry(start, end, Targeting(tuple(clauses)), once_per_page=once)


def _outage(
    world: ReplayWorld, enquiry: Enquiry, contract: int, rng: np.random.Generator
) -> Outage | None:
    """What goes wrong with a buyer's creative, if anything.

    It is late from the flight's start, or breaks at any time of it. Either lasts 6 to 36 hours,
    and no more than a third of the flight.
    """
    site, a_day = world.site, HOURS // _QUARTER_DAY
    first = (enquiry.start - world.first_day).days * a_day
    flight = ((enquiry.end - enquiry.start).days + 1) * a_day
    length = int(rng.integers(1, min(6, flight // 3) + 1))
    delay, fate = int(rng.integers(flight - length + 1)), rng.random()
    if fate >= site.late_creatives + site.broken_creatives:
        return None
    late = fate < site.late_creatives
    start = first if late else first + delay
    return Outage(contract, range(start * _QUARTER_DAY, (start + length) * _QUARTER_DAY), late)
