"""A sold-out replay of goals, sponsorships, frequency caps and rivals, on the realistic site.

python -m benchmarks.deals FILE [SEED] [FIRST DAY]

What was broken is judged here from the ads that each page and visitor was handed.
"""

import logging
import os
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import accumulate, count
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import django
import numpy as np

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "adlot.settings")
django.setup()

from adlot.management.commands.replay import read_history
from adlot.replaying import LiveProduct
from campaigns import clock
from campaigns.audience import audiences
from campaigns.frequency import FrequencyCap
from campaigns.models import Advertiser, Contract, Preferences
from campaigns.targeting import Targeting
from desk.imports.reader.options import Options
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import quote
from inventory.availability.sponsorship_quotes import quote_sponsorship
from inventory.booking import book
from scheduling.replay.deals import Deals, booked_deals, made_up_creative, made_up_enquiries
from scheduling.replay.loop import Time
from scheduling.replay.scratch import scratch_database
from scheduling.replay.steps import PageView, measured_steps, steps
from scheduling.replay.world import ReplayWorld, Scenario
from serving.decision.deal_page import Visit
from serving.decision.visitor import Visitor

SCENARIO = Scenario(
    days=7, contracts=20, daily_views=3000, step=120, site="realistic", measured_days=7
)
#: The share of the visitors who keep count.
KEEPING = 0.7
#: Buyers come in this order, over and over.
KINDS = ("sponsor", "cap", "rival", "plain", "rival")
CAPS = ("1/day", "3/day", "5/week", "4/flight")
#: Nobody buys fewer impressions.
SMALLEST = 150


class Readers:
    """As many people as a day has page views. Most come seldom, and a few all the time."""

    def __init__(self, size: int, seed: int) -> None:
        self._rng = Random(seed)
        self._weights = list(accumulate(self._rng.lognormvariate(0, 1.5) for _ in range(size)))
        self.strings = {n: "" for n in range(size) if self._rng.random() < KEEPING}

    def next(self) -> int:
        return self._rng.choices(range(len(self._weights)), cum_weights=self._weights)[0]


class Judged(LiveProduct):
    """The product, visited by `readers`, with a count of the terms that it breaks."""

    def start(self, readers: Readers) -> "Judged":
        self.readers, self.broken = readers, Counter[str]()
        self._contracts = Contract.objects.select_related("advertiser").in_bulk()
        self._seen = Counter[tuple[int, int, date]]()
        return self

    def view(self, page: PageView, visit: Visit) -> list[int]:
        reader, strings, today = self.readers.next(), self.readers.strings, clock.today()
        if reader in strings:
            visit.visitor = Visitor.read(strings[reader], today)
        shown = super().view(page, visit)
        if visit.visitor:
            strings[reader] = visit.visitor.text()
        advertisers = defaultdict(set)
        for contract in (self._contracts[pk] for pk in shown):
            if contract.advertiser.category:
                advertisers[contract.advertiser.category].add(contract.advertiser_id)
            if cap := contract.frequency:
                key = reader, contract.pk, cap.period_end(today, contract.end)
                self._seen[key] += 1
                self.broken["caps"] += self._seen[key] > cap.impressions
        self.broken["exclusions"] += any(len(own) > 1 for own in advertisers.values())
        return shown


def sell(world: ReplayWorld, rng: np.random.Generator) -> None:
    """Sponsors take up to 30%. Of the others, the last third take all that they are offered."""
    for number, enquiry in enumerate(made_up_enquiries(world, rng)):
        kind, name = KINDS[number % len(KINDS)], f"Buyer {number + 1}"
        category = str(rng.choice(["banks", "cars"])) if kind == "rival" else ""
        advertiser = Advertiser.objects.create(name=name, category=category)
        cap = FrequencyCap.parse(CAPS[number // len(KINDS) % len(CAPS)]) if kind == "cap" else None
        enquiry = replace(enquiry, category=category, advertiser_id=advertiser.pk, frequency=cap)
        contract = Contract(
            advertiser=advertiser,
            name=name,
            start=enquiry.start,
            end=enquiry.end,
            targeting=str(enquiry.targeting),
        )
        part = rng.uniform(0.15, 0.5) if number < world.scenario.contracts * 2 / 3 else 1
        if (
            _sponsor(contract, enquiry, rng)
            if kind == "sponsor"
            else _goal(contract, enquiry, part)
        ):
            book(contract, [made_up_creative()])
    _sell_the_rest(world)


def _sell_the_rest(world: ReplayWorld) -> None:
    """Buyers of the whole site take what is left, until one is offered too little."""
    advertiser = Advertiser.objects.create(name="Last buyer")
    enquiry = Enquiry(world.first_day, world.day(world.scenario.days - 1), Targeting())
    for number in count(1):
        name, start, end = f"The rest {number}", enquiry.start, enquiry.end
        contract = Contract(advertiser=advertiser, name=name, start=start, end=end)
        if not _goal(contract, enquiry, 1):
            return
        book(contract, [made_up_creative()])


def _sponsor(contract: Contract, enquiry: Enquiry, rng: np.random.Generator) -> bool:
    contract.takeover = bool(rng.random() < 0.5)
    offer = quote_sponsorship(replace(enquiry, takeover=contract.takeover, once_per_page=False))
    contract.share = min(offer.available_share, Decimal(int(rng.integers(10, 31))))
    return bool(contract.share)


def _goal(contract: Contract, enquiry: Enquiry, part: float) -> bool:
    contract.once_per_page = enquiry.once_per_page
    if cap := enquiry.frequency:
        contract.frequency_cap, contract.frequency_period = cap.impressions, cap.period
    contract.impressions = int(quote(enquiry).available * part)
    return contract.impressions >= SMALLEST


def report(product: Judged, deals: Deals) -> None:
    contracts = list(Contract.objects.with_totals().select_related("advertiser").order_by("pk"))
    counts = audiences([contract.pk for contract in contracts])
    for c in contracts:
        if c.share:
            matching, sponsored = counts[c.pk][:2]
            print(f"  {c.name}: {sponsored / matching:.2%} of {matching:,} pages, sold {c.share}%")
        else:
            terms = c.frequency or c.advertiser.category or "plain"
            print(f"  {c.name}, {terms}: {c.delivered / c.impressions:.2%} of {c.impressions:,}")
    worst = min(c.delivered / c.impressions for c in contracts if not c.share)
    print(
        f"Goals are {deals.sold:.0%} of what sponsors left; the worst got {worst:.2%}. Broken: "
        f"{product.broken['caps']} caps, {product.broken['exclusions']} exclusions, "
        f"{product.audience.repeats} once a page."
    )


def main(path: str, seed: str = "0", start: str = "") -> None:
    logging.getLogger("scheduling.runs").setLevel(logging.WARNING)
    scenario = replace(SCENARIO, seed=int(seed), start=date.fromisoformat(start) if start else None)
    rng, readers = np.random.default_rng(scenario.seed), Readers(scenario.daily_views, int(seed))
    world = ReplayWorld.of(read_history(Path(path), Options()), scenario, rng)
    time = Time(clock.start_of(world.first_day))
    with TemporaryDirectory() as spool, scratch_database(), clock.simulated(lambda: time.now):
        dayparts = Preferences.load().dayparts
        world.install(rng)
        time.now = clock.start_of(world.day(-scenario.measured_days))
        product = Judged(Path(spool), world, Deals.none(), time, rng).start(readers)
        for step in measured_steps(world, dayparts, rng):
            product.serve(step)
        sell(world, rng)
        deals = booked_deals(world, rng)
        product = Judged(Path(spool), world, deals, time, rng).start(readers)
        for step in steps(world, dayparts, rng):
            product.serve(step)
        report(product, deals)


if __name__ == "__main__":
    main(*sys.argv[1:])
