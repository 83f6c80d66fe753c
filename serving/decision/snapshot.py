"""All that decisions need from the database, held in memory."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Self

from django.db import connection
from django.db.models import QuerySet

from campaigns import clock
from campaigns.dayparts import Dayparts
from campaigns.locks import INVENTORY, revision
from campaigns.models import (
    Ad,
    Attribute,
    AttributeValue,
    Contract,
    Creative,
    HouseAd,
    Placement,
    Preferences,
)
from campaigns.names import BUILT_IN, DEVICE, PLACEMENT
from campaigns.targeting import Targeting
from campaigns.vocabulary import Vocabulary
from scheduling.models import Schedule
from scheduling.probability_table import ProbabilityTable
from serving.decision.banners import Banner, Rotation, narrowed
from serving.decision.deals import Deals
from serving.decision.probes import Probes
from serving.events.tokens import HOUSE

#: Contracts are loaded this long before they start, and their destinations this long after they
#: end, so that neither needs the database at that moment.
MARGIN = timedelta(days=3)


@dataclass(frozen=True)
class RunningContract:
    """A contract as serving sees it."""

    contract: Contract
    targeting: Targeting
    #: By placement name; a placement that no active creative fits is left out.
    rotations: Mapping[str, Rotation]
    placements: Mapping[str, Placement] = field(default_factory=dict)

    @classmethod
    def of(
        cls, contract: Contract, placements: Iterable[Placement], weights: Mapping[str, float]
    ) -> Self:
        """A contract with its creatives' rotation on each placement.

        A creative that is newer than the schedule's `weights` gets an even share.
        """
        active = [ad for ad in contract.creatives.all() if ad.active]
        weighted = [
            (ad, (Banner.of(ad), ad.weight * weights.get(str(ad.pk), 1 / len(active))))
            for ad in active
        ]
        by_name = {placement.name: placement for placement in placements}
        rotations = {
            name: fitting
            for name, placement in by_name.items()
            if (fitting := [entry for ad, entry in weighted if ad.fits(placement)])
        }
        return cls(contract, contract.full_targeting, rotations, by_name)

    def rotation(self, request: Mapping[str, str], day: date) -> Rotation:
        """Its creatives that can show on this request."""
        name = request[PLACEMENT]
        fitting = self.rotations.get(name, ())
        if name not in self._varying:
            return fitting
        return narrowed(fitting, self.placements[name], request.get(DEVICE, ""), day)

    @cached_property
    def may_repeat(self) -> bool:
        """Whether the schedule may show it on two placements of a page."""
        contract = self.contract
        return not (contract.once_per_page or contract.frequency or contract.is_sponsorship)

    @cached_property
    def _varying(self) -> set[str]:
        """The placements where its rotation depends on the device or the day."""
        dated = any(ad.start or ad.end for ad in self._creatives)
        fitted = (
            placement for name, placement in self.placements.items() if name in self.rotations
        )
        return {placement.name for placement in fitted if dated or placement.differs_by_device}

    @property
    def _creatives(self) -> list[Ad]:
        return [b.ad for rotation in self.rotations.values() for b, _ in rotation if b.ad]

    @cached_property
    def last_day(self) -> date:
        """The last one on a weekday that it targets, and no later than its creatives'."""
        ends = [ad.end or date.max for ad in self._creatives]
        end = min(self.contract.end, max(ends, default=date.max))
        week = (end - timedelta(days=n) for n in range(7))
        weekdays = self.targeting.weekdays
        return next((day for day in week if weekdays[day.weekday()]), end)


@dataclass(frozen=True)
class Snapshot:
    placements: Mapping[str, Placement]
    #: The values of the site's own attributes.
    attributes: Mapping[str, frozenset[str]]
    dayparts: Dayparts
    #: By contract id.
    runners: Mapping[int, RunningContract]
    #: By placement name.
    house_ads: Mapping[str, Rotation]
    #: By whether it is a house ad, and its id.
    destinations: Mapping[tuple[bool, int], str]
    schedule: Schedule | None
    #: In the order of their days.
    tables: Sequence[ProbabilityTable]
    probes: Probes = field(default_factory=Probes)
    deals: Deals = field(default_factory=Deals)

    @classmethod
    def load(cls) -> Self:
        preferences = Preferences.load()
        clock.choose_zone(preferences.time_zone)
        today = clock.today()
        placements = {placement.name: placement for placement in Placement.objects.all()}
        schedule = (
            Schedule.objects.defer("memory", "targets", "limits").prefetch_related("days").first()
        )
        booked = Contract.objects.filter(
            status=Contract.Status.BOOKED, start__lte=today + MARGIN, end__gte=today
        )
        house_ads = list(HouseAd.objects.prefetch_related("placements"))
        recent = Creative.objects.filter(contract__end__gte=today - MARGIN)
        vocabulary = Vocabulary.load().values
        runners = load_running_contracts(booked, list(placements.values()), schedule)
        contracts = [runner.contract for runner in runners.values()]
        tables = [day.table() for day in schedule.days.all()] if schedule else []
        return cls(
            placements=placements,
            attributes={n: frozenset(v) for n, v in vocabulary.items() if n not in BUILT_IN},
            dayparts=preferences.dayparts,
            runners=runners,
            house_ads=_by_placement(house_ads, list(placements.values())),
            destinations={(False, pk): url for pk, url in recent.values_list("pk", "click_url")}
            | {(True, ad.pk): ad.click_url for ad in house_ads},
            schedule=schedule,
            tables=tables,
            probes=Probes.load(contracts, house_ads, placements.values(), tables),
            deals=Deals.of(contracts),
        )

    @cached_property
    def ids(self) -> dict[str, int]:
        """The id of each running contract, by its `contract_key` and by a name of its own."""
        names = {pk: runner.contract.name for pk, runner in self.runners.items()}
        keys = {contract_key(name, pk): pk for pk, name in names.items()}
        return keys | {name: pk for pk, name in names.items() if name not in self.namesakes}

    @cached_property
    def namesakes(self) -> dict[str, list[int]]:
        """The ids of the running contracts that share a name, by that name."""
        ids = defaultdict(list)
        for pk, runner in self.runners.items():
            ids[runner.contract.name].append(pk)
        return {name: sharing for name, sharing in ids.items() if len(sharing) > 1}

    def named(self, names: Sequence[str]) -> list[int]:
        """The ids that a page means by these names or keys. A shared name is all who have it."""
        shared = [pk for name in names for pk in self.namesakes.get(name, ())]
        return [self.ids[name] for name in names if name in self.ids] + shared

    @cached_property
    def ads(self) -> dict[tuple[bool, int], Ad]:
        """Those that can be handed out, by whether it is a house ad, and its id."""
        rotations = {pk: runner.rotations for pk, runner in self.runners.items()}
        return {
            (pk == HOUSE, banner.id): banner.ad
            for pk, by_placement in (rotations | {HOUSE: self.house_ads}).items()
            for rotation in by_placement.values()
            for banner, _ in rotation
            if banner.ad
        }

    def house_rotation(self, request: Mapping[str, str], day: date) -> Rotation:
        """The house ads that can show on this request."""
        name, device = request[PLACEMENT], request.get(DEVICE, "")
        return narrowed(self.house_ads.get(name, ()), self.placements[name], device, day)

    def table_for(self, day: date) -> ProbabilityTable | None:
        """The probabilities to serve on `day`.

        Past the schedule's last day, that day's table goes on serving.
        """
        if not self.tables:
            return None
        return next((table for table in self.tables if table.day >= day), self.tables[-1])


def contract_key(name: str, pk: int) -> str:
    """What tells a contract from another advertiser's of the same name, in the ad API."""
    return f"{name} #{pk}"


def load_running_contracts(
    contracts: QuerySet[Contract], placements: Sequence[Placement], schedule: Schedule | None
) -> dict[int, RunningContract]:
    weights = schedule.creative_weights if schedule else {}
    return {
        contract.pk: RunningContract.of(contract, placements, weights)
        for contract in contracts.select_related("advertiser", "constraint").prefetch_related(
            "creatives"
        )
    }


def fingerprint(now: datetime) -> object:
    """A value that is cheap to read, and different whenever a snapshot would be.

    It also changes every minute, which catches edits made behind Adlot's back and renews the
    image addresses of a storage that signs them.
    """
    growing = (
        Attribute,
        AttributeValue,
        HouseAd.history.model,
        HouseAd.placements.through,
        Placement,
        Schedule,
    )
    # Every process asks this every second, and the ORM would take six queries.
    sizes = [
        f"(SELECT {size} FROM {table.db_table})"
        for table in (model._meta for model in growing)
        for size in ("COUNT(*)", f"MAX({table.pk.column})")
    ]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(sizes)}")
        return now.timestamp() // 60, cursor.fetchone(), revision(INVENTORY)


def _by_placement(ads: list[HouseAd], placements: list[Placement]) -> dict[str, Rotation]:
    banners = defaultdict(list)
    for ad in ads:
        for placement in ad.placements.all() or placements:
            if ad.active and ad.fits(placement):
                banners[placement.name].append((Banner.of(ad), float(ad.weight)))
    return dict(banners)
