"""The whole nightly run, from the database to a published schedule, at two sizes.

python -m benchmarks.nightly [--once-per-page]
"""

import logging
import os
import sys
from datetime import timedelta
from itertools import product

import django
import numpy as np

from benchmarks.cpu import peak_gigabytes, timed

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "adlot.settings")
django.setup()

from campaigns import clock
from campaigns.delivery import Imported, insert_imported
from campaigns.models import Advertiser, Contract, Placement
from campaigns.segments import segment_ids, segment_key
from campaigns.targeting import Clause, Targeting
from campaigns.vocabulary import adopt
from inventory.availability.stock import take_stock
from inventory.models import Traffic
from inventory.traffic import Views, replace_traffic
from scheduling.models import Run
from scheduling.replay.scratch import scratch_database
from scheduling.runs import publish

DAYS = 365
SOLD = 0.8
ATTRIBUTES = ("placement", "section", "country")


def build_site(sizes: tuple[int, int, int], count: int, rng: np.random.Generator) -> None:
    """Fill the database with a made-up site and `count` contracts.

    With the four dayparts, it has four times as many segments as `sizes` multiply to.
    """
    values = {n: [f"{n}{i}" for i in range(k)] for n, k in zip(ATTRIBUTES, sizes, strict=True)}
    for number, name in enumerate(values["placement"]):
        Placement.objects.create(name=name, slots=3 if number % 4 == 3 else 1)
    for name in ATTRIBUTES[1:]:
        adopt(name, values[name])
    segments = [dict(zip(ATTRIBUTES, row, strict=True)) for row in product(*values.values())]
    ids = list(segment_ids(map(segment_key, segments)).values())
    today, level = clock.today(), rng.lognormal(7, 1, len(ids))
    history = (
        Views(today - timedelta(days=age), 0, 24, *counted)
        for age in range(1, 183)
        for counted in zip(ids, rng.poisson(level).tolist(), strict=True)
    )
    replace_traffic(Traffic.Source.IMPORTED, {}, history)
    _add_contracts(values | {"daypart": ["night", "morning", "afternoon", "evening"]}, count, rng)
    insert_imported(
        Imported(today - timedelta(days=1), contract.pk, part, pk, 200, rng.poisson(rate))
        for contract in Contract.objects.filter(start__lt=today)
        for pk, segment, rate in zip(ids, segments, rng.lognormal(0, 0.5, len(ids)), strict=True)
        for part in ("night", "morning", "afternoon", "evening")
        if contract.full_targeting.matches(segment | {"daypart": part})
    )
    stock = take_stock()
    supply = stock.supply.units[:DAYS] / stock.supply.scale
    reach = ((stock.claims.days[:, :DAYS] @ supply) * stock.claims.segments).sum(axis=1)
    wants = reach * rng.uniform(0.2, 1, count)
    for contract, want in zip(
        stock.contracts, wants * SOLD * supply.sum() / wants.sum(), strict=True
    ):
        contract.impressions = contract.delivered + 1 + int(want)
    Contract.objects.bulk_update(stock.contracts, ["impressions"], batch_size=200)


def _add_contracts(values: dict[str, list[str]], count: int, rng: np.random.Generator) -> None:
    """Add flights of 7 to 60 days, each on a quarter of the values of one or two attributes."""
    advertiser, today = Advertiser.objects.create(name="Made-up advertiser"), clock.today()
    contracts = []
    for number in range(count):
        end = today + timedelta(days=int(rng.integers(DAYS)))
        names = rng.choice(list(values), rng.integers(1, 3), replace=False).tolist()
        quarters = (rng.permutation(values[n])[: max(1, len(values[n]) // 4)] for n in names)
        clauses = map(Clause, names, (frozenset(quarter.tolist()) for quarter in quarters))
        contracts.append(
            Contract(
                advertiser=advertiser,
                name=f"Contract {number}",
                start=end - timedelta(days=int(rng.integers(6, 60))),
                end=end,
                targeting=str(Targeting(tuple(clauses))),
                impressions=1,
            )
        )
    Contract.objects.bulk_create(contracts)


def main() -> None:
    logging.disable(logging.INFO)
    seconds = []
    for sizes, count in ((4, 5, 3), 100), ((4, 15, 10), 1000):
        with scratch_database():
            build_site(sizes, count, np.random.default_rng(1))
            Contract.objects.update(once_per_page="--once-per-page" in sys.argv)
            replace_traffic(Traffic.Source.IMPORTED, {}, [])  # So that the forecast is fitted anew.
            (_, draft), nightly = timed(publish)
            _, refresh = timed(lambda: publish(Run.Kind.REFRESH))
        seconds.append(nightly)
        print(
            f"{count:,} contracts, {len(draft.stock.outlook.segments):,} segments, {DAYS} days: "
            f"nightly {nightly:.1f} s, five-minute update {refresh:.1f} s, "
            f"peak memory {peak_gigabytes():.2f} GB"
        )
    print(f"The larger run takes {seconds[1] / seconds[0]:.0f} times as long.")


if __name__ == "__main__":
    main()
