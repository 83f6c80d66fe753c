"""ADSelect in a process that may hand out only what it holds a lease on."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from engine.adselect import AdSelector
from serving.decision.arrears import Arrears
from serving.decision.leases import Allowance

#: A slot is drawn again at most this many times.
_REDRAWS = 20


class Candidates(NamedTuple):
    """The contracts of one segment, by id."""

    shares: Mapping[int, float]
    #: Those that are more than probes here, and of them the ones on their last day.
    working: frozenset[int]
    ending: frozenset[int]
    #: Those that the schedule cannot make whole, with or without a share here.
    short: Sequence[int] = ()
    #: Those whose frequency cap leaves them few visitors to spare.
    eager: Sequence[int] = ()
    #: Those that go first when they are in arrears. Empty where draws seldom collide.
    crowded: Sequence[int] = ()


@dataclass(slots=True)
class _Either:
    first: Container[int]
    second: Container[int | None]

    def __contains__(self, contract: object) -> bool:
        return contract in self.first or contract in self.second


class LeasedSelector(AdSelector[int]):
    """A draw that the lease does not cover loses neither its slot nor its turn.

    The slot is drawn again, and the contract goes to the front of the queue when its lease comes.
    On its last day, a contract's last few impressions are not left to dice: they take unsold slots.
    So does a contract that falls short, which can then pass the caps that it was sold under.
    One that needs nearly every visitor goes first on any page that does not bar it, since a
    visitor's first page does not tell whether there will be a second. Where there is none, those that
    are furthest in `Arrears` go first.
    """

    __slots__ = ("_allowance", "_arrears", "_candidates")

    def __init__(
        self,
        candidates: Candidates,
        rng: Random,
        waiting: Iterable[int],
        allowance: Allowance,
        arrears: Arrears | None = None,
    ) -> None:
        super().__init__(candidates.shares, candidates.shares.values(), rng, waiting=waiting)
        self._candidates, self._allowance = candidates, allowance
        self._arrears = arrears or Arrears()

    def select(self, count: int, barred: Container[int] = ()) -> list[int | None]:
        allowance, overflows, crowded = self._allowance, self.overflows, self._candidates.crowded
        eager = [pk for pk in self._candidates.eager if pk not in barred and allowance.has(pk)]
        if crowded and not eager:
            behind = self._arrears.behind(crowded, self._candidates.ending)
            self._bring_forward(behind, count, barred)
        for owed in allowance.owed:
            if owed in self._candidates.working and owed not in self.queue:
                self.queue.appendleft(owed)
        for pk in eager:
            if pk not in self.queue:
                self.queue.appendleft(pk)
        page = super().select(count, barred)
        for place, contract in enumerate(page):
            if contract and not allowance.has(contract):
                page[place] = None
                page[place] = self._stand_in(contract, _Either(barred, page))
        closing = [pk for pk in allowance.closing if pk in self._candidates.ending]
        if closing or self._candidates.short:
            # A slot that was lost to a full queue is the caller's to draw again.
            unsold, taken = page.count(None) - (self.overflows - overflows), _Either(barred, page)
            needy = dict.fromkeys([*closing, *self._candidates.short])
            for pk in [pk for pk in needy if allowance.has(pk) and pk not in taken][:unsold]:
                page[page.index(None)] = pk
        ending = self._candidates.ending
        if closing and not any(allowance.has(pk) and pk not in page for pk in ending):
            allowance.ask_for(closing[0])  # So that one is ready for the next page.
        if crowded:
            self._arrears.add(self._candidates.shares, page)
        return page

    def _bring_forward(self, contracts: list[int], count: int, barred: Container[int]) -> None:
        """Put the first `count` of `contracts` that can show at the front of the queue."""
        able = [pk for pk in contracts if pk not in barred and self._allowance.has(pk)]
        for pk in reversed(able[:count]):
            if pk in self.queue:
                self.queue.remove(pk)
            self.queue.appendleft(pk)

    def _stand_in(self, contract: int, barred: Container[int]) -> int | None:
        """Asks for one lease only, since each ties up impressions until a slot comes for it."""
        asked = False
        for _ in range(_REDRAWS):
            asked = asked or self._allowance.ask_for(contract)
            (drawn,) = super().select(1, barred)
            if not drawn or self._allowance.has(drawn):
                return drawn
            contract = drawn
        return None
