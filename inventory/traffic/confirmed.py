"""The share of working ads that a beacon confirms, by placement and device."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import reduce
from math import ceil
from statistics import median
from typing import Self

from scipy.special import xlogy

from campaigns.counters import accumulate
from campaigns.locks import COUNTS, locked
from engine.rendering import NOTHING, AdCounts, Place
from inventory.models import Confirmation, Fill
from inventory.traffic.fill import MIN_COUNT, WINDOW_DAYS

#: A place that confirms less than this is hidden: it is not sold, and only probed.
HIDDEN_BELOW = 0.02
#: What a hidden place is taken to confirm. It is not 0, so that the schedule keeps the place.
HIDDEN_SHARE = 0.001
#: A placement's share counts as this many ads on a device, or as one if that clearly differs.
_PARENT_WEIGHT = 10
#: Two shares clearly differ at this log likelihood ratio.
_CLEARLY = 10


@dataclass(frozen=True)
class ConfirmedShares:
    #: Of the places that are measured.
    by_place: Mapping[Place, float]
    #: By id, of the placements that are measured: over their devices, as requests come.
    by_placement: Mapping[int, float]
    #: Of a placement that is not: the median of the others, or 1.
    typical: float

    @classmethod
    def load(cls, today: date) -> Self:
        """From today and the `WINDOW_DAYS` before it."""
        first = today - timedelta(days=WINDOW_DAYS)
        days: dict[int, dict[str, list[Confirmation]]] = defaultdict(lambda: defaultdict(list))
        for row in Confirmation.objects.filter(date__range=(first, today)).order_by("-date"):
            days[row.placement_id][row.device].append(row)
        # Days that were counted by placement alone, as release 0.1.0 did.
        whole: dict[int, AdCounts] = defaultdict(AdCounts)
        fills = Fill.objects.filter(date__gte=first, date__lt=today, by_ad=0)
        for pk, served, confirmed in fills.values_list("placement_id", "served", "confirmed"):
            whole[pk] = whole[pk].plus(AdCounts(served, confirmed))

        by_place: dict[Place, float] = {}
        by_placement = {}
        for pk in days.keys() | whole.keys():
            devices = days[pk]
            counted = [row.served for rows in devices.values() for row in rows]
            if sum(counted) + whole[pk].served >= MIN_COUNT:
                by_placement[pk], shares = _shares(devices, whole[pk], today)
                by_place |= {(pk, device): share for device, share in shares.items()}
        shown = [share for share in by_placement.values() if share >= HIDDEN_BELOW]
        return cls(by_place, by_placement, median(shown or [1.0]))

    def of(self, placement: int, device: str) -> float:
        """With "" for a device that was not recorded, the share of the whole placement."""
        whole = self.by_placement.get(placement, self.typical)
        share = self.by_place.get((placement, device), whole) if device else whole
        return share if share >= HIDDEN_BELOW else HIDDEN_SHARE

    @property
    def hidden(self) -> frozenset[Place]:
        return frozenset(place for place in self.by_place if self.of(*place) == HIDDEN_SHARE)


def add_confirmations(rows: Sequence[Confirmation]) -> None:
    """Add the counts of unsaved `rows` to what is stored for their places and days."""
    with locked(COUNTS):
        stored = Confirmation.objects.filter(date__in={row.date for row in rows})
        key = ("placement_id", "device", "date")
        accumulate(stored, rows, key, ("requests", "served", "confirmed"))


def _shares(
    devices: Mapping[str, Sequence[Confirmation]], whole: AdCounts, today: date
) -> tuple[float, dict[str, float]]:
    """A placement's share, and those of its devices, which lean on the counts of all of them."""
    counts = {device: _since_last_change(rows, today) for device, rows in devices.items()}
    parent = _share(reduce(AdCounts.plus, counts.values(), whole))
    shares = {device: _leaning(own, parent) for device, own in counts.items()}
    requests = {device: sum(row.requests for row in rows) for device, rows in devices.items()}
    if not (total := sum(requests.values())):
        return parent, shares
    return sum(shares[device] * count for device, count in requests.items()) / total, shares


def _leaning(own: AdCounts, parent: float) -> float:
    differs = _fit(own) - _fit(own, parent) > _CLEARLY
    weight = 1 if differs else _PARENT_WEIGHT
    return min(1.0, (own.confirmed + weight * parent) / (own.served + weight))


def _since_last_change(newest_first: Sequence[Confirmation], today: date) -> AdCounts:
    """The counts since the share clearly doubled or halved.

    A rise is believed at once. A fall may be an outage, so today alone does not make one.
    """
    recent, whole_day = NOTHING, False
    for row in newest_first:
        earlier = AdCounts(row.served, min(row.confirmed, ceil(row.served)))
        now, then = _share(recent), _share(earlier)
        moved = now > 2 * then or (whole_day and then > 2 * now)
        if moved and _fit(recent) + _fit(earlier) - _fit(recent.plus(earlier)) > _CLEARLY:
            break
        recent, whole_day = recent.plus(earlier), row.date < today
    return recent


def _fit(counts: AdCounts, share: float | None = None) -> float:
    """The log likelihood of the counts at `share`, or else at their own."""
    own = _share(counts)
    share = own if share is None else share
    return float(xlogy(counts.served * own, share) + xlogy(counts.served * (1 - own), 1 - share))


def _share(counts: AdCounts) -> float:
    return min(1.0, counts.confirmed / counts.served) if counts.served else 1.0
