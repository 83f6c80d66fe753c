"""The trickle of ads that finds out when a failing ad or a hidden placement works again."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple, Self

from campaigns import clock
from campaigns.models import Ad, Contract, HouseAd, Placement
from campaigns.names import DEVICE, PLACEMENT
from engine.rendering import Place
from inventory.traffic.confirmed import ConfirmedShares
from inventory.traffic.rendering import PROBE_SHARE, AdVerdicts, probe_part, probes_a_day
from scheduling.probability_table import ProbabilityTable
from serving.decision.banners import Banner, Rotation
from serving.events.tokens import HOUSE

#: Where a placement is hidden, contracts keep this much of their probabilities.
_HIDDEN_PART = 0.05
#: The shares of unsold slots that get `BLANK`: where a placement is hidden, and where only
#: failing ads have been tried, which ends as soon as another is confirmed.
_BLANKS_IF_HIDDEN, _BLANKS_IF_UNWITNESSED = 0.1, 0.5

#: A house ad that shows nothing and cannot fail, so that its beacon speaks for the placement.
BLANK: Rotation = ((Banner(0, ""), 1.0),)

#: The attribute values of a request, the placement among them.
Values = Mapping[str, str]


class FailingAds(NamedTuple):
    """Those of one contract, or among the house ads."""

    ids: frozenset[int]
    #: Their part of its impressions, where it has a working ad.
    part: float
    #: Its display probability, where it has none.
    probability: float


@dataclass(frozen=True)
class Probes:
    #: By contract id, or `HOUSE`.
    failing: Mapping[int, FailingAds] = field(default_factory=dict)
    #: As a placement's name and a device, where hardly any ad is confirmed.
    hidden: Collection[tuple[str, str]] = ()
    #: By the same, the share of unsold slots that get `BLANK`.
    blanks: Mapping[tuple[str, str], float] = field(default_factory=dict)

    @classmethod
    def load(
        cls,
        contracts: Iterable[Contract],
        house_ads: Iterable[HouseAd],
        placements: Iterable[Placement],
        tables: Sequence[ProbabilityTable],
    ) -> Self:
        verdicts, names = AdVerdicts.load(), {p.pk: p.name for p in placements}

        def failing_ids(ads: Iterable[Ad]) -> frozenset[int]:
            return frozenset(ad.pk for ad in ads if verdicts.failing_since(ad))

        def named(places: Iterable[Place]) -> set[tuple[str, str]]:
            return {(names[pk], device) for pk, device in places if pk in names}

        failing = {
            contract.pk: _trickle(contract, ids, tables)
            for contract in contracts
            if (ids := failing_ids(contract.creatives.all()))
        }
        if ids := failing_ids(house_ads):
            failing[HOUSE] = FailingAds(ids, PROBE_SHARE, 0)
        hidden = named(ConfirmedShares.load(clock.today()).hidden)
        blanks = dict.fromkeys(named(verdicts.unwitnessed), _BLANKS_IF_UNWITNESSED)
        return cls(failing, hidden, blanks | dict.fromkeys(hidden, _BLANKS_IF_HIDDEN))

    def hides(self, request: Values) -> bool:
        return _place(request) in self.hidden

    def all_fail(self, contract: int, rotation: Rotation) -> bool:
        failing = self.failing.get(contract)
        return failing is not None and all(banner.id in failing.ids for banner, _ in rotation)

    def added_to(
        self,
        shares: dict[int, float],
        probed: Collection[int],
        request: Values,
        spared: Collection[int],
    ) -> dict[int, float]:
        """The scheduled `shares`, with probes for the contracts that have no working ad here.

        Probes take nothing from the `spared` contracts.
        """
        if probed:
            wanted = {pk: self.failing[pk].probability for pk in probed}
            kept = {pk: share for pk, share in shares.items() if pk in spared}
            others = {pk: share for pk, share in shares.items() if pk not in spared}
            room = max(0, 1 - sum(kept.values()))
            probes = _within(wanted, min(PROBE_SHARE, room))
            shares = kept | _within(others, max(0, room - sum(probes.values()))) | probes
        if self.hides(request):
            return {pk: share * _HIDDEN_PART for pk, share in shares.items()}
        return shares

    def narrowed(self, contract: int, rotation: Rotation, rng: Random) -> Rotation:
        """The working ads of `rotation` or, now and then, the failing ones."""
        if (failing := self.failing.get(contract)) is None:
            return rotation
        probing = rng.random() < failing.part
        return [pair for pair in rotation if (pair[0].id in failing.ids) == probing] or rotation

    def blank_for(self, request: Values, rng: Random) -> Rotation | None:
        """`BLANK`, if this unsold slot is to probe its placement."""
        share = self.blanks.get(_place(request))
        return BLANK if share and rng.random() < share else None


def _trickle(
    contract: Contract, ids: frozenset[int], tables: Sequence[ProbabilityTable]
) -> FailingAds:
    """On its last day, a contract with a working creative risks nothing on a failing one."""
    # The last table is of a whole day.
    reach = sum(t.supply @ t.segments.matching(contract.full_targeting) for t in tables[-1:])
    part = probe_part(contract) if contract.end > clock.today() else 0
    return FailingAds(ids, part, probes_a_day(contract) / max(float(reach), 1))


def _within(shares: dict[int, float], room: float) -> dict[int, float]:
    """`shares`, scaled down if they add up to more than `room`."""
    total = sum(shares.values())
    return shares if total <= room else {pk: s * room / total for pk, s in shares.items() if room}


def _place(request: Values) -> tuple[str, str]:
    return request[PLACEMENT], request.get(DEVICE, "")
