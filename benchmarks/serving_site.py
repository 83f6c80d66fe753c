"""A made-up site with many live contracts, for the serving benchmark."""

from datetime import timedelta
from itertools import product
from random import Random

from campaigns import clock
from campaigns.models import Advertiser, Contract, Creative, HouseAd, Placement
from campaigns.segments import segment_ids, segment_key
from campaigns.vocabulary import adopt
from inventory.booking import book_together
from inventory.booking.requests import BookingRequest
from inventory.models import Traffic
from inventory.traffic import Views, replace_traffic
from scheduling.runs import publish

SLOTS = {"top": 1, "article": 1, "footer": 1, "sidebar": 3}
ATTRIBUTES = {
    "section": [f"s{number}" for number in range(12)],
    "device": ["desktop", "mobile", "tablet"],
}
_DAYS, _DAILY_VIEWS, _SOLD = 14, 10**6, 0.7


def build(contracts: int) -> list[str]:
    """Fill the database and publish a schedule. Returns a query for each segment."""
    placements = [Placement.objects.create(name=name, slots=n) for name, n in SLOTS.items()]
    for name, values in ATTRIBUTES.items():
        adopt(name, values)
    keys = [
        segment_key(dict(zip(("placement", *ATTRIBUTES), values, strict=True)))
        for values in product(SLOTS, *ATTRIBUTES.values())
    ]
    days = [clock.today() + timedelta(days=number) for number in range(_DAYS)]
    views = [
        Views(day, 0, 24, pk, _DAILY_VIEWS) for pk in segment_ids(keys).values() for day in days
    ]
    replace_traffic(Traffic.Source.FORECAST, {p.pk: days for p in placements}, views)

    supply = sum(view.pageviews for view in views) * sum(SLOTS.values()) / len(SLOTS)
    advertiser, rng = Advertiser.objects.create(name="Example Ltd"), Random(1)
    ad = {"kind": "text", "text": "Try it today", "click_url": "https://example.com/"}
    requests = []
    for number in range(contracts):
        contract = Contract(
            advertiser=advertiser,
            name=f"Contract {number}",
            start=days[0],
            end=days[-1],
            impressions=int(_SOLD * supply / contracts),
            targeting=f"section={'|'.join(rng.sample(ATTRIBUTES['section'], 4))}",
        )
        requests.append(BookingRequest(contract, [Creative(**ad), Creative(**ad)]))
    book_together(requests)
    HouseAd.objects.create(**ad)
    publish()
    return ["&".join(f"{name}={value}" for name, value in key) for key in keys]
