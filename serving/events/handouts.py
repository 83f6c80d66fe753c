"""The roll-up's counts by ad and device, from which failing ads and hidden placements are found."""

from collections import Counter
from datetime import UTC, date, datetime

from django.db.models import Count, F, QuerySet

from campaigns import clock
from campaigns.models import Placement
from campaigns.names import DEVICE, PLACEMENT
from campaigns.segments import key_values
from inventory.models import Confirmation, Handout
from inventory.traffic.confirmed import add_confirmations
from inventory.traffic.rendering import PERIOD, add_handouts
from serving.events.tally import Tally
from serving.events.tokens import HOUSE
from serving.models import Event


def count_handouts(tally: Tally, impressions: QuerySet[Event]) -> None:
    """Store the ads that `tally` handed out and `impressions` confirm. Adds to `tally.fill`."""
    placements = dict(Placement.objects.values_list("name", "pk"))
    confirmed: Counter[tuple[int, str, str, bool, int]] = Counter()
    groups = impressions.annotate(period=F("issued") / PERIOD * PERIOD).values_list(
        "period", "segment", "contract_id", "ad_id"
    )
    for period, segment, contract, ad, count in groups.annotate(Count("pk")):
        confirmed[period, *_place(segment), contract == HOUSE, ad] += count

    handouts = []
    for key in tally.ads.keys() | confirmed.keys():
        period, name, device, house, ad = key
        if name in placements:
            which = {"placement_id": placements[name], "device": device, "house": house}
            counts = {"served": tally.ads[key], "confirmed": confirmed[key]}
            handouts.append(Handout(period=period, ad_id=ad, **which, **counts))
    add_handouts(handouts)
    for (period, name, *_), count in tally.ads.items():
        day = clock.local(datetime.fromtimestamp(period, UTC)).date()
        tally.fill[day.toordinal(), name, "by_ad"] += count

    requests: Counter[tuple[int, str, str]] = Counter()
    for (ordinal, _, segment), count in tally.views.items():
        requests[ordinal, *_place(segment)] += count
    add_confirmations(
        [
            Confirmation(
                placement_id=placements[name], device=device, date=date.fromordinal(d), requests=n
            )
            for (d, name, device), n in requests.items()
            if name in placements
        ]
    )


def _place(segment: str) -> tuple[str, str]:
    """The placement's name and the device."""
    values = key_values(segment)
    return values[PLACEMENT], values.get(DEVICE, "")
