"""Chooses the ads of one page."""

from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple

from engine.adselect import AdSelector
from serving.decision.banners import Banner, Rotation
from serving.decision.leases import Allowance
from serving.decision.slots import Moment, Slot
from serving.decision.snapshot import Snapshot
from serving.events.tokens import HOUSE, Ticket

#: A contract that must repeat does so once this many of its draws are waiting for one slot.
_PATIENCE = 5


class ShownAd(NamedTuple):
    #: The contract's name; `None` for a house ad.
    contract: str | None
    banner: Banner
    ticket: Ticket


class Sources(NamedTuple):
    """What all of a process's pages draw on."""

    allowance: Allowance
    rng: Random
    #: Never seeded: two processes must not draw the same ones.
    nonces: Random


@dataclass(slots=True)
class _Waiting:
    """The contracts whose draws go to the queue: the barred, and those that are still patient."""

    barred: set[int]
    patience: Mapping[int, int]
    queue: deque[int]

    def __contains__(self, contract: Any) -> bool:
        if contract in self.barred:
            return True
        return contract in self.patience and self.queue.count(contract) < self.patience[contract]


@dataclass(slots=True)
class Page:
    sources: Sources
    snapshot: Snapshot
    moment: Moment
    second: int
    holdout: bool
    #: The reason why nothing about it is counted, or "".
    ignored: str
    #: The ids of the contracts that it shows.
    contracts: set[int]
    #: Draws that it lost to a full queue.
    overflows: int = 0
    _by_segment: dict[str, set[int]] = field(default_factory=dict)
    _banners: set[tuple[int, int]] = field(default_factory=set)

    def fill(self, slot: Slot, selector: AdSelector[int], position: int = 0) -> list[ShownAd]:
        """The ads for the slot at `position` in the request.

        What no contract takes goes to house ads, or else stays empty.
        """
        ads = []
        for pk in self._draw(slot, selector):
            if ad := self._booked(slot, pk) or self._house(slot):
                ads.append(ad)
        return ads

    def _draw(self, slot: Slot, selector: AdSelector[int]) -> list[int | None]:
        """A contract's id, or `None`, for each ad that `slot` asks for.

        A contract that the page already shows waits in the queue for a later page.
        One that was not sold once a page may be owed more than one impression a page. It repeats on
        another placement if the schedule has foreseen that, or else rather than fall short.
        """
        before, ruled_out, patience = selector.overflows, self._ruled_out(), self._patience()
        if not (self.contracts or patience):
            drawn = selector.select(slot.count, ruled_out)
            self.overflows += selector.overflows - before
            return drawn
        here = self._by_segment.get(slot.segment, set())
        barred, free = self.contracts.union(ruled_out), self._repeatable(self.contracts - here)
        free.difference_update(ruled_out)
        if free and (table := self.snapshot.table_for(self.moment.day)):
            patience = dict.fromkeys(free & table.may_repeat, _PATIENCE) | patience
        waiting = _Waiting(barred - free.intersection(patience), patience, selector.queue)
        drawn = selector.select(slot.count, waiting if patience else barred)
        if free and (lost := selector.overflows - before):
            for _ in range(lost):
                drawn.remove(None)
            before = selector.overflows
            drawn += selector.select(lost, (barred - free).union(filter(None, drawn)))
        self.overflows += selector.overflows - before
        return drawn

    def _ruled_out(self) -> Collection[int]:
        """The contracts that cannot show here at all, for reasons of the page and not the slot."""
        return ()

    def _patience(self) -> dict[int, int]:
        """For the contracts that would rather have another page, how many draws may wait for it."""
        return {}

    def _repeatable(self, contracts: set[int]) -> set[int]:
        running = self.snapshot.runners
        return {pk for pk in contracts if pk in running and running[pk].may_repeat}

    def _booked(self, slot: Slot, pk: int | None) -> ShownAd | None:
        allowance = self.sources.allowance
        if not pk or not (allowance.has(pk) if self.ignored else allowance.spend(pk, self.second)):
            return None
        return self._hand_out(slot, pk)

    def _hand_out(self, slot: Slot, pk: int) -> ShownAd:
        self.contracts.add(pk)
        self._by_segment.setdefault(slot.segment, set()).add(pk)
        runner = self.snapshot.runners[pk]
        rotation = runner.rotation(slot.values, self.moment.day)
        return self._show(slot, pk, runner.contract.name, rotation)

    def _house(self, slot: Slot) -> ShownAd | None:
        blank = self.snapshot.probes.blank_for(slot.values, self.sources.rng)
        rotation = blank or self.snapshot.house_rotation(slot.values, self.moment.day)
        return self._show(slot, HOUSE, None, rotation) if rotation else None

    def _show(self, slot: Slot, contract: int, name: str | None, rotation: Rotation) -> ShownAd:
        """Choose a banner of `rotation`, and give it its ticket.

        A banner repeats only when the page has shown all the others that could stand in.
        """
        _, rng, nonces = self.sources
        rotation = self.snapshot.probes.narrowed(contract, rotation, rng)
        banner = _pick(rotation, rng)
        if (contract, banner.id) in self._banners:
            banner = _pick(self._fresh(contract, rotation) or rotation, rng)
        self._banners.add((contract, banner.id))
        ticket = Ticket(
            self.second,
            nonces.getrandbits(63),
            contract,
            banner.id,
            self.holdout,
            self.moment.daypart,
            slot.segment,
            self.ignored,
        )
        return ShownAd(name, banner, ticket)

    def _fresh(self, contract: int, rotation: Rotation) -> Rotation:
        return [pair for pair in rotation if (contract, pair[0].id) not in self._banners]


def _pick(rotation: Rotation, rng: Random) -> Banner:
    """A banner drawn by weight, faster than by `rng.choices`."""
    total = 0.0
    for _, weight in rotation:
        total += weight
    mark = rng.random() * total
    for banner, weight in rotation:
        if (mark := mark - weight) < 0:
            return banner
    return rotation[-1][0]
