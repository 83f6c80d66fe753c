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
    #: Those that take unsold slots, with or without a share here: the short, then those ahead.
    short: Sequence[int] = ()
    #: Those whose frequency cap leaves them few visitors to spare.
    eager: Sequence[int] = ()
    #: Those that go first when they are in arrears. Empty where draws seldom collide.
    crowded: Sequence[int] = ()
    #: The shares of those that are only probes here.
    probes: Mapping[int, float] = {}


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
    So does a contract that falls short or runs ahead, which can then pass its caps.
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
        allowance, candidates, overflows = self._allowance, self._candidates, self.overflows
        if candidates.crowded or candidates.eager or allowance.owed:
            self._reorder(count, barred)
        page = AdSelector.select(self, count, barred)
        for place, contract in enumerate(page):
            if contract and not allowance.has(contract):
                page[place] = None
                page[place] = self._stand_in(contract, _Either(barred, page))
        if candidates.short or allowance.closing:
            # A slot that was lost to a full queue is the caller's to draw again.
            self._use_unsold(page, page.count(None) - (self.overflows - overflows), barred)
        if candidates.crowded:
            self._arrears.add(candidates.shares, page)
            if probes := candidates.probes:
                self._arrears.of_probes.add(probes, [pk if pk in probes else None for pk in page])
        return page

    def _reorder(self, count: int, barred: Container[int]) -> None:
        """Put those that go first at the front of the queue, in this order:

        1. Probes that are due, which would otherwise never be drawn in a shortage.
        2. Those that need nearly every visitor, on any page that does not bar them, since a
           visitor's first page does not tell whether there will be a second. They may be ahead
           already, so they give way to one that is behind on its last day.
        3. Those that are furthest in `Arrears`.
        """
        candidates, queue, arrears = self._candidates, self.queue, self._arrears
        probes = arrears.of_probes.behind(candidates.probes, candidates.probes)
        eager = sorted(candidates.eager, key=lambda pk: -arrears[pk])
        waiting = eager + arrears.behind(candidates.crowded, candidates.ending)
        if eager:
            waiting.sort(key=lambda pk: pk not in candidates.ending)
        first = self._able(dict.fromkeys(probes + waiting), barred)
        for pk in reversed(first[:count]):
            if pk in queue:
                queue.remove(pk)
            queue.appendleft(pk)
        for pk in self._allowance.owed & candidates.working:
            if pk not in queue:
                queue.appendleft(pk)

    def _use_unsold(self, page: list[int | None], unsold: int, barred: Container[int]) -> None:
        allowance, ending = self._allowance, self._candidates.ending
        closing = [pk for pk in allowance.closing if pk in ending]
        needy = dict.fromkeys([*closing, *self._candidates.short])
        for pk in self._able(needy, _Either(barred, page))[:unsold]:
            page[page.index(None)] = pk
        if closing and not any(allowance.has(pk) and pk not in page for pk in ending):
            allowance.ask_for(closing[0])  # So that one is ready for the next page.

    def _able(self, contracts: Iterable[int], barred: Container[int]) -> list[int]:
        return [pk for pk in contracts if pk not in barred and self._allowance.has(pk)]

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
