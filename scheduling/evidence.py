"""Delivery counts as the learning step takes them: faded, and laid over today's segments."""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import islice
from typing import Any

import numpy as np
from django.db.models import (
    Case,
    Exists,
    F,
    FloatField,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Sum,
    Value,
    When,
)
from scipy.sparse import csr_array

from campaigns.models import Contract, Creative, Delivery
from campaigns.names import DAYPART
from engine.arrays import Floats, Ints
from engine.learning import HALF_LIFE_DAYS, Background, Evidence, fade, rotation_weights
from inventory.forecast.outlook import TrafficOutlook
from inventory.forecast.segments import Segments
from inventory.traffic.history import segment_values

#: Counts older than this weigh under half a percent, and are not read.
WINDOW_DAYS = 8 * HALF_LIFE_DAYS
#: The database fades counts in steps of this many days.
_STEP_DAYS = 7
#: How many earlier contracts are read: of one advertiser, of all those asked about, and of others.
_OF_EACH, _OF_ALL, _OF_OTHERS = 3, 48, 16


def load_evidence(outlook: TrafficOutlook, contracts: Sequence[int]) -> Evidence:
    """The counts of the contracts with these ids, by the outlook's segments.

    A count that left out an attribute, or the time of day, is shared by traffic among the segments
    it may have come from. Counts with no date do not fade.
    """
    rows = Delivery.objects.filter(contract__in=contracts)
    sums = list(_faded(rows, outlook.first_day, "segment_id", "daypart", "contract_id"))
    places = {place: n for n, place in enumerate(dict.fromkeys(row[:2] for row in sums))}
    columns = {contract: n for n, contract in enumerate(contracts)}
    where = [places[row[:2]] for row in sums], [columns[row[2]] for row in sums]
    spread = _spread(outlook, list(places))
    shown, clicked = (
        csr_array(([float(row[count]) for row in sums], where), (len(places), len(contracts)))
        for count in (3, 4)
    )
    return Evidence((spread @ shown).toarray(), (spread @ clicked).toarray())


class EvidenceStore:
    """Reads each contract's counts once, however many days a run solves."""

    def __init__(self, outlook: TrafficOutlook) -> None:
        self._outlook = outlook
        self._columns: dict[int, Floats] = {}

    def of(self, contracts: Sequence[int]) -> Evidence:
        if missing := [pk for pk in contracts if pk not in self._columns]:
            found = load_evidence(self._outlook, missing)
            both = np.stack([found.impressions.T, found.clicks.T], axis=1)
            self._columns.update(zip(missing, both, strict=True))
        shape = len(contracts), 2, len(self._outlook.segments)
        columns = np.array([self._columns[pk] for pk in contracts]).reshape(shape)
        return Evidence(*columns.transpose(1, 2, 0).copy())

    def background(self, contracts: Sequence[Contract]) -> Background:
        """The segments' attributes, the contracts' advertisers, and what other contracts teach."""
        newest_first = sorted(contracts, key=lambda contract: contract.start, reverse=True)
        earlier = teaching_contracts(
            self._outlook.first_day,
            [contract.advertiser_id for contract in newest_first],
            without=[contract.pk for contract in contracts],
        )
        advertisers = [*(contract.advertiser_id for contract in contracts), *earlier.values()]
        return Background(
            attribute_codes(self._outlook.segments),
            np.array(advertisers, dtype=np.int64),
            self.of(list(earlier)),
        )


def attribute_codes(segments: Segments) -> list[Ints]:
    """For each attribute, placement and daypart included, the number of each segment's value."""
    names = {name for values in segments.values for name in values}
    return [segments.column(name)[1] for name in sorted(names)]


def teaching_contracts(
    today: date, advertisers: Sequence[int], without: Sequence[int] = (), others: int = _OF_OTHERS
) -> dict[int, int]:
    """A bounded choice of the contracts that have counts: by id, the advertiser's id.

    They are the latest few of each of `advertisers`, the first first, and the latest of the rest.
    """
    counts = Delivery.objects.filter(contract=OuterRef("pk"))
    recent = counts.filter(date__gt=today - timedelta(days=WINDOW_DAYS))
    counted = Contract.objects.filter(Exists(recent) | Exists(counts.filter(date=None)))
    latest = dict(counted.order_by("-end", "-pk").values_list("pk", "advertiser_id"))
    for pk in without:
        latest.pop(pk, None)
    ranks = {advertiser: rank for rank, advertiser in enumerate(dict.fromkeys(advertisers))}
    taken: Counter[int] = Counter()
    theirs = []
    for pk, advertiser in latest.items():
        taken[advertiser] += 1
        if advertiser in ranks and taken[advertiser] <= _OF_EACH:
            theirs.append(pk)
    theirs.sort(key=lambda pk: ranks[latest[pk]])
    chosen = {pk: latest.pop(pk) for pk in theirs[:_OF_ALL]}
    return chosen | dict(islice(latest.items(), others))


def creative_weights(contracts: Sequence[Contract], today: date) -> dict[str, float]:
    """By creative id, its share of its contract's impressions, where they rotate by click rate."""
    rotating = [c for c in contracts if c.rotation == Contract.Rotation.CLICKS]
    if not rotating:
        return {}
    rows = Delivery.objects.filter(contract__in=rotating)
    counts = {creative: rest for creative, *rest in _faded(rows, today, "creative_id")}
    weights: dict[str, float] = {}
    for contract in rotating:
        active: list[Creative] = [c for c in contract.creatives.all() if c.active]
        if active:
            shown, clicked = zip(*(counts.get(c.pk, (0, 0)) for c in active), strict=True)
            shares = rotation_weights(shown, clicked).tolist()
            weights.update(zip((str(c.pk) for c in active), shares, strict=True))
    return weights


def _faded(rows: QuerySet[Delivery], today: date, *keys: str) -> list[tuple[Any, ...]]:
    """For each combination of `keys`: those, then the faded impressions and clicks."""
    recent = rows.filter(Q(date=None) | Q(date__gt=today - timedelta(days=WINDOW_DAYS)))
    oldest = recent.aggregate(day=Min("date"))["day"] or today
    steps = [
        When(date__lte=today - timedelta(days=age), then=Value(float(fade(age))))
        for age in reversed(range(_STEP_DAYS, (today - oldest).days + 1, _STEP_DAYS))
    ]
    weight = Case(*steps, default=Value(1.0), output_field=FloatField())
    return list(
        recent.values_list(*keys).annotate(
            shown=Sum(F("impressions") * weight, output_field=FloatField()),
            clicked=Sum(F("clicks") * weight, output_field=FloatField()),
        )
    )


def _spread(outlook: TrafficOutlook, places: Sequence[tuple[int, str]]) -> csr_array:
    """[segments, places]; the share of each stored (segment, daypart) that each segment gets."""
    traffic = outlook.expected.sum(axis=0) + 1e-9
    stored = segment_values(segment for segment, _ in places)
    dayparts = set(outlook.segments.column(DAYPART)[0])
    rows: list[int] = []
    columns: list[int] = []
    for column, (values, (_, daypart)) in enumerate(zip(stored, places, strict=True)):
        found = outlook.segments.overlapping(
            {**values, DAYPART: daypart} if daypart in dayparts else values
        )
        rows += found
        columns += [column] * len(found)
    weights = traffic[rows]
    totals = np.bincount(np.array(columns, dtype=np.int64), weights)
    shape = len(outlook.segments), len(places)
    return csr_array((weights / totals[columns], (rows, columns)), shape)
