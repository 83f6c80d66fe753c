"""Random sites, sold out with every kind of deal against an exact forecast, and then served."""

from random import Random

import pytest

from campaigns.frequency import FrequencyCap
from campaigns.models import Advertiser
from inventory.availability.sponsorship_quotes import quote_sponsorship
from tests import factories as make
from tests.promise.loop import Pages

pytestmark = pytest.mark.slow

SECTIONS = ("news", "sports")
BUYERS = 7


def random_site(rng):
    """Its placements' names and its kinds of page. Some load their last placement later."""
    placements = ["top", "side", "foot"][: rng.randint(2, 3)]
    views = {section: rng.choice([240, 480, 720]) for section in SECTIONS}
    make.traffic({f"placement={p}; section={s}": views[s] for p in placements for s in SECTIONS})
    for name in placements:
        make.placement(name, slots=rng.choice([1, 1, 2, 3]))
    first, kinds = len(placements) - (rng.random() < 0.3), []
    for section, count in views.items():
        slots = [{"placement": name, "section": section} for name in placements]
        visitors = count // rng.choice([1, 2, 4, 8])
        kinds.append(Pages(count, slots[:first], later=slots[first:], visitors=visitors))
    return placements, kinds


def random_goals(rng, placements):
    """Books a sponsor and then goals. The last three buyers take all that they are offered."""
    places = ["", *(f"section={s}" for s in SECTIONS), *(f"placement={p}" for p in placements)]
    where = rng.choice(places)
    share = min(25, quote_sponsorship(make.enquiry(0, 0, where)).available_share)
    make.booked(None, 0, 0, where, share=share)
    for number in range(BUYERS):
        where, kind = rng.choice(places), rng.choice(["plain", "once", "capped", "bank"])
        category, once = "banks" * (kind == "bank"), kind in ("once", "bank")
        cap = rng.randint(1, 3) if kind == "capped" else None
        frequency = cap and FrequencyCap.parse(f"{cap}/day")
        offer = make.available(
            0, 0, where, once_per_page=once, category=category, frequency=frequency
        )
        if (goal := int(offer * (1 if number >= BUYERS - 3 else rng.uniform(0.3, 1)))) >= 30:
            advertiser = Advertiser.objects.create(name=f"Buyer {number}", category=category)
            terms = {"advertiser": advertiser, "once_per_page": once, "frequency_cap": cap}
            yield make.booked(goal, 0, 0, where, name=advertiser.name, **terms)


@pytest.mark.parametrize("seed", range(3))
def test_a_sold_out_day_is_delivered_and_no_term_is_broken(loop, seed):
    rng = Random(seed)
    loop.start_processes(rng.choice([1, 2, 4]))
    placements, kinds = random_site(rng)
    loop.run(*kinds, days=1, step=720)
    contracts = list(random_goals(rng, placements))

    loop.run(*kinds, days=1, step=120)

    delivered = [min(loop.delivered(c), c.impressions) for c in contracts]
    assert sum(delivered) >= 0.985 * sum(c.impressions for c in contracts) > 0
    banks = {c.name for c in contracts if c.advertiser.category}
    assert all(len(banks.intersection(names)) <= 1 for _, names in loop.seen)
    for contract in contracts:
        if contract.once_per_page:
            assert max(names.count(contract.name) for _, names in loop.seen) == 1
        if cap := contract.frequency_cap:
            assert max(names.count(contract.name) for names in loop.by_visitor.values()) <= cap
