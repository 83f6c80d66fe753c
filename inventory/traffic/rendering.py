"""Reviews the ads that were handed out: which fail to render, and what that leaves to places."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from hashlib import blake2b
from statistics import fmean
from typing import NamedTuple, Self

from django.db.models import Q, QuerySet, Sum

from campaigns import clock
from campaigns.counters import accumulate
from campaigns.locks import COUNTS, TRAFFIC, locked
from campaigns.models import Ad, Contract, Creative, HouseAd
from engine.rendering import NOTHING, AdCounts, Counts, Place, RenderRecord
from inventory.models import AdHealth, Confirmation, Handout
from inventory.traffic.confirmed import ConfirmedShares, add_confirmations
from inventory.traffic.fill import WINDOW_DAYS

#: Ads are counted in periods of this many seconds...
PERIOD = 300
#: ...and a period is reviewed this long after its end, when its beacons have come.
_SETTLING = 60

#: Failing ads get at most this share of the slots that they could have.
PROBE_SHARE = 0.03
#: A contract's probes come to at most this many a day, and to this part of its daily goal.
_MOST_PROBES_A_DAY, _PROBES_OF_GOAL = 300, 0.25

_HANDOUT_KEY = ("period", "placement_id", "device", "house", "ad_id")
_HEALTH_FIELDS = ("content", "last_served", "failing_since", "rate", "record")
_CONTENT = ("kind", "text", "image", "image_url", "html", "bundle", "width", "height")


class AdKey(NamedTuple):
    house: bool
    id: int

    @classmethod
    def of(cls, ad: Ad) -> Self:
        return cls(isinstance(ad, HouseAd), ad.pk)


@dataclass(frozen=True)
class AdVerdicts:
    """What the reviews have found. An ad that was edited since has a clean record."""

    #: Of the ads that are failing, or that render less often than their neighbours.
    found: Mapping[AdKey, AdHealth] = field(default_factory=dict)

    @classmethod
    def load(cls) -> Self:
        rows = AdHealth.objects.filter(Q(failing_since__isnull=False) | Q(rate__lt=1))
        return cls({AdKey(row.house, row.ad_id): row for row in rows})

    def failing_since(self, ad: Ad) -> datetime | None:
        return health.failing_since if (health := self._of(ad)) else None

    def rate(self, ad: Ad) -> float:
        """How often it renders while it is not failing, if its neighbours' rate is 1."""
        return health.rate if (health := self._of(ad)) else 1.0

    def mean_rate(self, creatives: Iterable[Creative]) -> float:
        """The render rate of one contract's working creatives, less the probes of the others.

        With no working one it is 1, which is expected of the next.
        """
        active = [ad for ad in creatives if ad.runs_between(clock.today())]
        if not (working := self.working(active)):
            return 1.0
        probes = probe_part(active[0].contract) if len(working) < len(active) else 0
        return fmean(map(self.rate, working), [ad.weight for ad in working]) * (1 - probes)

    def working(self, ads: Iterable[Creative]) -> list[Creative]:
        """Those that are active and not failing."""
        return [ad for ad in ads if ad.active and not self.failing_since(ad)]

    @property
    def unwitnessed(self) -> frozenset[Place]:
        """The places where only failing ads have been tried, so that the fault may be theirs."""
        return frozenset(place for h in self.found.values() for place in _record(h).unwitnessed)

    def _of(self, ad: Ad) -> AdHealth | None:
        health = self.found.get(AdKey.of(ad)) if self.found else None
        return health if health and health.content == _digest(ad) else None


def probes_a_day(contract: Contract) -> float:
    """The most slots that a contract's failing creatives get."""
    return min(_MOST_PROBES_A_DAY, _PROBES_OF_GOAL * _daily_goal(contract))


def probe_part(contract: Contract) -> float:
    """The part of a contract's slots that its failing creatives get beside working ones."""
    return min(PROBE_SHARE, probes_a_day(contract) / _daily_goal(contract))


def add_handouts(rows: Sequence[Handout]) -> None:
    """Add the counts of unsaved `rows` to those that await their review."""
    with locked(COUNTS):
        stored = Handout.objects.filter(period__in={row.period for row in rows})
        accumulate(stored, rows, _HANDOUT_KEY, ("served", "confirmed"))


def review_handouts() -> None:
    """Judge every ad on the periods that have settled, each exactly once."""
    now = clock.now()
    settled = Handout.objects.filter(period__lte=now.timestamp() - PERIOD - _SETTLING)
    if not settled.exists():
        return
    with locked(COUNTS):
        turned = _review(_by_ad(settled), now)
        settled.delete()
        forgotten = now - timedelta(days=WINDOW_DAYS + 1)
        AdHealth.objects.filter(last_served__lt=forgotten).delete()
        Confirmation.objects.filter(date__lt=forgotten.date()).delete()
        if turned:
            with locked(TRAFFIC):
                pass  # Its new revision calls for a new plan.


def _review(counts: Mapping[AdKey, Counts], now: datetime) -> bool:
    """Returns whether any ad began or ceased to fail."""
    today = clock.local(now).date()
    healths = _healths(counts, now)
    records = {key: _record(health) for key, health in healths.items()}
    everybody: dict[Place, AdCounts] = {}
    for key, own in counts.items():
        # A blank probe or a deleted ad has no record, and is taken to work.
        for place, weighed in records.get(key, RenderRecord()).weighed(own).items():
            everybody[place] = everybody.get(place, NOTHING).plus(weighed)

    usual = ConfirmedShares.load(today).by_place.get
    cleared = [own for key, own in counts.items() if key not in records]
    changed, turned = [], False
    for key, record in records.items():
        if key in counts or record.pending:
            cleared.append(record.review(counts.get(key, {}), everybody, usual))
            health = healths[key]
            if record.failing != bool(health.failing_since):
                health.failing_since, turned = now if record.failing else None, True
            health.rate, health.record = record.rate, record.to_json()
            changed.append(health)
    AdHealth.objects.bulk_create(
        changed, update_conflicts=True, unique_fields=["pk"], update_fields=_HEALTH_FIELDS
    )
    add_confirmations(
        [
            Confirmation(placement_id=pk, device=device, date=today, **own._asdict())
            for places in cleared
            for (pk, device), own in places.items()
        ]
    )
    return turned


def _by_ad(handouts: QuerySet[Handout]) -> dict[AdKey, dict[Place, AdCounts]]:
    counts: dict[AdKey, dict[Place, AdCounts]] = defaultdict(dict)
    sums = handouts.values_list("house", "ad_id", "placement_id", "device").annotate(
        Sum("served"), Sum("confirmed")
    )
    for house, ad, placement, device, served, confirmed in sums:
        counts[AdKey(house, ad)][placement, device] = AdCounts(int(served), int(confirmed))
    return dict(counts)


def _healths(served: Collection[AdKey], now: datetime) -> dict[AdKey, AdHealth]:
    """Every stored record, with a clean one for each of the `served` that is new or edited."""
    healths = {AdKey(row.house, row.ad_id): row for row in AdHealth.objects.all()}
    for model in Creative, HouseAd:
        ids = [key.id for key in served if key.house == (model is HouseAd)]
        for ad in model.objects.only(*_CONTENT).in_bulk(ids).values():
            key, content = AdKey.of(ad), _digest(ad)
            health = healths.get(key)
            if health is None or health.content != content:
                pk = health.pk if health else None
                health = AdHealth(pk=pk, house=key.house, ad_id=key.id, content=content)
            health.last_served, healths[key] = now, health
    return healths


def _daily_goal(contract: Contract) -> float:
    return contract.impressions / ((contract.end - contract.start).days + 1)


def _record(health: AdHealth) -> RenderRecord:
    return RenderRecord.from_json(health.record, failing=bool(health.failing_since))


def _digest(ad: Ad) -> str:
    content = repr([str(getattr(ad, name)) for name in _CONTENT])
    return blake2b(content.encode(), digest_size=16).hexdigest()
