"""A made-up book of overlapping, staggered, targeted contracts, sold until nothing is left."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from campaigns.errors import Refusal
from campaigns.models import Advertiser, Contract, Creative, Preferences
from campaigns.names import DAYPART
from campaigns.targeting import Clause, Targeting
from engine.arrays import Bools, Floats, Ints
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import quote
from inventory.availability.stock import take_stock
from inventory.booking import book
from scheduling.replay.world import SEGMENTS, SHARES, World

#: Nobody sells less than this share of a day's page views.
_SMALLEST = 0.05
_USUAL_CLICK_RATE = 0.01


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


def sell(world: World, rng: np.random.Generator) -> Deals:
    """Book through the product. The last third of the buyers take all that they are offered."""
    advertiser = Advertiser.objects.create(name="Made-up advertiser")
    dayparts = Preferences.load().dayparts.names
    count = world.scenario.contracts
    for number, enquiry in enumerate(_enquiries(world, dayparts, rng)):
        with suppress(Refusal):
            share = rng.uniform(0.15, 0.5) if number < count * 2 / 3 else 1
            impressions = int(quote(enquiry).available * share * world.scenario.appetite)
            if impressions >= max(1, _SMALLEST * np.nansum(world.past[-7:]) / 7):
                contract = Contract(
                    advertiser=advertiser,
                    name=f"Contract {number + 1}",
                    start=enquiry.start,
                    end=enquiry.end,
                    targeting=str(enquiry.targeting),
                    impressions=impressions,
                )
                book(contract, [Creative(kind="text", text="Made-up ad")])

    stock = take_stock()
    if not stock.contracts:
        raise Refusal("The file has too little traffic to sell anything.")
    targetings = [contract.full_targeting for contract in stock.contracts]
    requests = [[values | {DAYPART: part} for values in SEGMENTS] for part in dayparts]
    sellable = stock.supply.units[: world.scenario.days].sum() / stock.supply.scale
    return Deals(
        ids=[contract.pk for contract in stock.contracts],
        goals=stock.claims.demand,
        days=stock.claims.days[:, : world.scenario.days],
        eligible=np.array([[[t.matches(r) for t in targetings] for r in row] for row in requests]),
        click_rates=_click_rates(len(dayparts), len(targetings), rng),
        sold=float(stock.claims.demand.sum() / sellable),
    )


def _enquiries(
    world: World, dayparts: tuple[str, ...], rng: np.random.Generator
) -> Iterator[Enquiry]:
    days = world.scenario.days
    choices = {name: list(values) for name, values in SHARES.items()} | {DAYPART: list(dayparts)}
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
        yield Enquiry(start, end, Targeting(tuple(clauses)))


def _click_rates(dayparts: int, contracts: int, rng: np.random.Generator) -> Floats:
    """Each contract has its own liking for every attribute value and, less so, every daypart."""
    liking = rng.normal(0, 0.15, (dayparts, 1, contracts))
    for name, shares in SHARES.items():
        by_value = rng.normal(0, 0.35, (len(shares), contracts))
        liking = liking + by_value[[list(shares).index(values[name]) for values in SEGMENTS]]
    return _USUAL_CLICK_RATE * np.exp(liking)
