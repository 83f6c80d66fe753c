"""A process's ADSelect queues, one for each segment that it has lately served."""

from collections import OrderedDict
from collections.abc import Iterable
from random import Random
from typing import NamedTuple

from engine.adselect import AdSelector
from serving.decision.arrears import Arrears
from serving.decision.eligibility import obstacle, probabilities
from serving.decision.even_draws import EvenDraws
from serving.decision.leased_selector import Candidates, LeasedSelector
from serving.decision.leases import Allowance
from serving.decision.slots import Moment, Slot
from serving.decision.snapshot import Snapshot

MAX_SELECTORS = 20_000


class _Entry(NamedTuple):
    #: What its probabilities were worked out for.
    validity: object
    selector: AdSelector[int]
    #: They go on from one schedule to the next, as its queue does.
    draws: EvenDraws


class Selectors:
    """The ADSelect selectors that were used most recently. Threads must take turns."""

    def __init__(
        self, rng: Random, capacity: int = MAX_SELECTORS, allowance: Allowance | None = None
    ) -> None:
        self._rng, self._capacity, self._allowance = rng, capacity, allowance
        self._entries: OrderedDict[tuple[str, bool, bool], _Entry] = OrderedDict()
        self._snapshot: Snapshot | None = None
        self._generation = 0
        #: By whether the requests are held out, which must not take after the others.
        self.arrears = {False: Arrears(), True: Arrears()}

    def __len__(self) -> int:
        return len(self._entries)

    def get(
        self, snapshot: Snapshot, slot: Slot, moment: Moment, *, holdout: bool, counted: bool
    ) -> AdSelector[int]:
        """The selector for a request.

        Requests that are not counted have their own queues, so they take nobody's turn.
        """
        if snapshot is not self._snapshot:
            self._snapshot, self._generation = snapshot, self._generation + 1
        key = slot.segment, holdout, counted
        validity = self._generation, moment.day, moment.daypart
        entry = self._entries.get(key)
        if entry is None or entry.validity != validity:
            shares = probabilities(snapshot, slot.request_at(moment), moment.day, holdout=holdout)
            waiting = entry.selector.queue if entry else ()
            draws = entry.draws if entry else EvenDraws(self._rng)
            selector: AdSelector[int]
            if counted and self._allowance:
                candidates = _candidates(snapshot, slot, moment, shares)
                arrears = self.arrears[holdout]
                selector = LeasedSelector(candidates, draws, waiting, self._allowance, arrears)
            else:
                selector = AdSelector(shares, shares.values(), draws, waiting=waiting)
            entry = self._entries[key] = _Entry(validity, selector, draws)
            if len(self._entries) > self._capacity:
                self._entries.popitem(last=False)
        self._entries.move_to_end(key)
        return entry.selector


def _candidates(
    snapshot: Snapshot, slot: Slot, moment: Moment, shares: dict[int, float]
) -> Candidates:
    probes, runners = snapshot.probes, snapshot.runners
    request, table = slot.request_at(moment), snapshot.table_for(moment.day)

    def works(pk: int) -> bool:
        rotation = runners[pk].rotation(request, moment.day)
        return not (probes.hides(slot.values) or probes.all_fail(pk, rotation))

    def able(contracts: Iterable[int]) -> list[int]:
        running = (pk for pk in contracts if pk in runners)
        return [
            pk for pk in running if not obstacle(runners[pk], request, moment.day) and works(pk)
        ]

    def most_urgent_first(contracts: Iterable[int]) -> list[int]:
        return sorted(
            able(contracts), key=lambda pk: (runners[pk].last_day, -runners[pk].contract.importance)
        )

    working = frozenset(filter(works, shares))
    ending = frozenset(pk for pk in working if runners[pk].last_day == moment.day)
    if table is None:
        return Candidates(shares, working, ending)
    short = most_urgent_first(table.falling_short) + most_urgent_first(table.running_ahead)
    crowding = able({*table.crowding, *snapshot.deals.caps})
    eager = [pk for pk in table.needing_visitors if pk in working and pk in snapshot.deals.caps]
    crowded = sorted(working.union(crowding)) if crowding else []
    probed = {pk: share for pk, share in shares.items() if pk not in working}
    return Candidates(shares, working, ending, short, eager, crowded, probed)
