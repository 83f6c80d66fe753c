"""Serving may show a contract exactly where the network counts on showing it."""

from itertools import product
from random import Random

import pytest

from campaigns.models import Contract
from campaigns.names import WEEKDAYS
from inventory.availability.enquiry import Enquiry
from inventory.availability.stock import take_stock
from serving.decision.eligibility import obstacle
from serving.decision.slots import Moment, read_slot
from serving.decision.snapshot import Snapshot
from tests.factories import contract, day, placement, text_ad, traffic

SIZES = {"top": (728, 90), "side": (300, 250), "free": (None, None)}
VALUES = {
    "placement": list(SIZES),
    "section": ["news", "sports", "other"],
    "device": ["mobile", "desktop", "tablet", "other"],
    "daypart": ["night", "morning", "afternoon", "evening"],
    "weekday": list(WEEKDAYS),
}


def random_contract(rng):
    """Stored unchecked, since one that matches nothing must match nothing in serving either."""
    rules = [
        f"{name}{rng.choice(['=', '!='])}{'|'.join(rng.sample(VALUES[name], rng.randint(1, 2)))}"
        for name in rng.choices(list(VALUES), k=rng.randint(0, 3))
    ]
    first = rng.randint(-2, 3)
    made = contract(10, first, max(first, 0) + rng.randint(0, 6), "; ".join(rules))
    made.save()
    for number in range(rng.randint(1, 3)):
        width, height = rng.choice([*SIZES.values(), (160, 600), (320, 50), (300, 600)])
        active = number == 0 or rng.random() < 0.5
        ad = text_ad(contract=made, width=width, height=height, active=active)
        if number and rng.random() < 0.5:
            ad.start, ad.end = rng.choice([(day(2), None), (None, day(3)), (day(1), day(1))])
        ad.save()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_serving_and_the_network_agree(db, time, seed):
    for name, (width, height) in SIZES.items():
        placement(name, width=width, height=height)
    placement("top", mobile_sizes="320x50")
    placement("side", more_sizes="300x600", tablet_sizes="728x90")
    places = product(VALUES["placement"], VALUES["section"], VALUES["device"])
    views = {"placement={}; section={}; device={}".format(*place): 100 for place in places}
    traffic(views | {"placement=top; device=mobile": 100}, range(10))
    rng = Random(seed)
    for _ in range(30):
        random_contract(rng)

    stock, snapshot, seen = take_stock(), Snapshot.load(), set()
    phases = [stock.phases(Enquiry.of(c, c.creatives.all())) for c in stock.contracts]
    assert len(stock.contracts) == Contract.objects.count()
    for (s, values), d in product(enumerate(stock.outlook.segments.values), range(10)):
        moment = Moment(day(d), snapshot.dayparts.hours(values["daypart"])[0], values["daypart"])
        request = read_slot(snapshot, values).request_at(moment)
        for c, sold in enumerate(stock.contracts):
            claimed = bool(stock.claims.days[c, d] and stock.claims.segments[c, s])
            claimed &= any(days[d] and fitting[s] for days, fitting in phases[c])
            if day(d) == max(day(0), sold.start) and stock.claims.days[c, d]:
                assert claimed == stock.showable[c, s]
            served = not obstacle(snapshot.runners[sold.pk], request, day(d))
            if sold.full_targeting.attributes <= {"weekday", *values}:
                assert claimed == served, (sold.targeting, request)
            else:  # Traffic that did not record an attribute is sold to no rule on it.
                assert not claimed, (sold.targeting, request)
            seen.add(claimed)
    assert seen == {True, False}
