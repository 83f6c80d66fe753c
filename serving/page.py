"""Chooses the ads of one page."""

from collections import defaultdict
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from engine.adselect import AdSelector
from serving.banners import Banner
from serving.leases import Allowance
from serving.slots import Moment, Slot
from serving.snapshot import Rotation, Snapshot
from serving.tokens import HOUSE, Ticket


class Shown(NamedTuple):
    #: The contract's name; `None` for a house ad.
    contract: str | None
    banner: Banner
    ticket: Ticket


@dataclass(slots=True)
class Page:
    snapshot: Snapshot
    allowance: Allowance
    rng: Random
    nonces: Random
    moment: Moment
    second: int
    holdout: bool
    #: The reason why nothing about it is counted, or "".
    ignored: str
    #: The ids of the contracts that it shows.
    contracts: set[int]
    #: Draws that it lost to a full queue.
    overflows: int = 0
    _by_placement: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))
    _banners: set[tuple[int, int]] = field(default_factory=set)

    def fill(self, slot: Slot, selector: AdSelector[int]) -> list[Shown]:
        """What no contract takes goes to house ads, or else stays empty."""
        ads = (self._booked(slot, pk) or self._house(slot) for pk in self._draw(slot, selector))
        return [ad for ad in ads if ad]

    def _draw(self, slot: Slot, selector: AdSelector[int]) -> list[int | None]:
        """A contract that the page already shows waits in the queue for a later page.

        Placements are sold independently, so one contract may be owed more than one impression a
        page. Its queue then fills, and it repeats on another placement rather than fall short.
        """
        before = selector.overflows
        drawn = selector.select(slot.count, self.contracts)
        here = self._by_placement[slot.placement.name]
        if (lost := selector.overflows - before) and self.contracts != here:
            for _ in range(lost):
                drawn.remove(None)
            before = selector.overflows
            drawn += selector.select(lost, here.union(filter(None, drawn)))
        self.overflows += selector.overflows - before
        return drawn

    def _booked(self, slot: Slot, pk: int | None) -> Shown | None:
        allowance = self.allowance
        if not pk or not (allowance.has(pk) if self.ignored else allowance.spend(pk, self.second)):
            return None
        self.contracts.add(pk)
        self._by_placement[slot.placement.name].add(pk)
        runner = self.snapshot.runners[pk]
        return self._show(slot, pk, runner.contract.name, runner.rotations[slot.placement.name])

    def _house(self, slot: Slot) -> Shown | None:
        rotation = self.snapshot.house_ads.get(slot.placement.name)
        return self._show(slot, HOUSE, None, rotation) if rotation else None

    def _show(self, slot: Slot, contract: int, name: str | None, rotation: Rotation) -> Shown:
        """A banner repeats only when the page has shown all the others that could stand in."""
        fresh = [pair for pair in rotation if (contract, pair[0].id) not in self._banners]
        banners, weights = zip(*(fresh or rotation), strict=True)
        banner: Banner = self.rng.choices(banners, weights)[0] if len(banners) > 1 else banners[0]
        self._banners.add((contract, banner.id))
        ticket = Ticket(
            issued=self.second,
            nonce=self.nonces.getrandbits(63),
            contract_id=contract,
            ad_id=banner.id,
            holdout=self.holdout,
            daypart=self.moment.daypart,
            segment=slot.segment,
            ignored=self.ignored,
        )
        return Shown(name, banner, ticket)
