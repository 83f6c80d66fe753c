"""Chooses the ads of one page."""

from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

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

    def fill(self, slot: Slot, selector: AdSelector[int]) -> list[ShownAd]:
        """The ads for one slot of the page.

        What no contract takes goes to house ads, or else stays empty.
        """
        ads = (self._booked(slot, pk) or self._house(slot) for pk in self._draw(slot, selector))
        return [ad for ad in ads if ad]

    def _draw(self, slot: Slot, selector: AdSelector[int]) -> list[int | None]:
        """A contract's id, or `None`, for each ad that `slot` asks for.

        A contract that the page already shows waits in the queue for a later page.
        One that was not sold once a page may be owed more than one impression a page. It repeats on
        another placement if the schedule has foreseen that, or else rather than fall short.
        """
        before, here = selector.overflows, self._by_segment.setdefault(slot.segment, set())
        elsewhere = self.contracts - here
        drawn = selector.select(slot.count, self.contracts - self._overdue(elsewhere, selector))
        if (lost := selector.overflows - before) and (free := self._repeatable(elsewhere)):
            for _ in range(lost):
                drawn.remove(None)
            before = selector.overflows
            drawn += selector.select(lost, (self.contracts - free).union(filter(None, drawn)))
        self.overflows += selector.overflows - before
        return drawn

    def _overdue(self, contracts: set[int], selector: AdSelector[int]) -> set[int]:
        """Those that the schedule expects to repeat, and that have waited long enough here."""
        if len(selector.queue) < _PATIENCE or not (
            table := self.snapshot.table_for(self.moment.day)
        ):
            return set()
        expected = self._repeatable(contracts & table.may_repeat)
        return {pk for pk in expected if selector.queue.count(pk) >= _PATIENCE}

    def _repeatable(self, contracts: set[int]) -> set[int]:
        running = self.snapshot.runners
        return {pk for pk in contracts if pk in running and not running[pk].contract.once_per_page}

    def _booked(self, slot: Slot, pk: int | None) -> ShownAd | None:
        allowance = self.sources.allowance
        if not pk or not (allowance.has(pk) if self.ignored else allowance.spend(pk, self.second)):
            return None
        self.contracts.add(pk)
        self._by_segment[slot.segment].add(pk)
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
        rotation = self.snapshot.probes.narrowed(contract, rotation, self.sources.rng)
        fresh = [pair for pair in rotation if (contract, pair[0].id) not in self._banners]
        banner = _pick(fresh or rotation, self.sources.rng)
        self._banners.add((contract, banner.id))
        nonce, where = self.sources.nonces.getrandbits(63), (self.moment.daypart, slot.segment)
        ticket = Ticket(self.second, nonce, contract, banner.id, self.holdout, *where, self.ignored)
        return ShownAd(name, banner, ticket)


def _pick(rotation: Rotation, rng: Random) -> Banner:
    """A banner drawn by weight, faster than by `rng.choices`."""
    mark = rng.random() * sum([weight for _, weight in rotation])
    for banner, weight in rotation:
        if (mark := mark - weight) < 0:
            return banner
    return rotation[-1][0]
