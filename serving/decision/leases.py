"""Keeps any number of processes from overshooting a goal, with no query in a decision.

A process hands out a contract's ad only against its lease: a part of what the contract still
needs, renewed in the background. Under one lock, renewals keep this true for every contract:

    stored impressions + ads awaiting their beacon + all leases ≤ goal + half the tolerance

An ad awaits its beacon for `PATIENCE`. After that it is taken as lost and can be leased again,
so contracts finish however many beacons go missing. The other half of the tolerance is left for
beacons that arrive later still.

A contract's last impressions cannot be leased to every process. One that draws the contract with
no lease asks for it, the idle ones give theirs up, and it owes the contract its next slot.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from threading import Event, Lock
from uuid import uuid4

from campaigns import clock
from campaigns.locks import locked
from campaigns.models import Contract
from serving.decision.goals import GoalProgress, confirmed_since, standings
from serving.events.storing import EVENTS
from serving.models import Lease

PATIENCE = timedelta(seconds=30)
#: A holder that has been silent for this long has died, and its lease goes back.
TERM = timedelta(seconds=60)
#: A process that asked for a lease keeps it this long, for the next request that it suits.
_OWED_FOR = timedelta(minutes=15)
#: A contract is closing when it needs no more than this, or than one from each process.
_LAST_FEW = 5
#: After an outage everybody has been silent, so nobody is taken for dead until this has passed.
_SETTLING = timedelta(seconds=10)
#: Ads that were handed out are counted in periods of this many seconds.
_PERIOD = 5


@dataclass(frozen=True)
class LeaseDemand:
    """One holder's view of one contract."""

    #: Impressions that are neither stored nor awaited.
    needed: int
    held_by_others: int
    holders: int
    #: Ads handed out since the last renewal, and whether it is busy or has asked for more.
    used: int
    wanted: bool
    tolerance: int

    def grant(self) -> int:
        """An even part that leaves room for a newcomer, or more for a holder that is busy.

        Only a holder with demand may draw on the tolerance. That lets it serve the last
        impressions while idle or dead holders sit on them.
        """
        free = self.needed - self.held_by_others
        even = min(-(-self.needed // (self.holders + 1)), -(-free // 2))
        if not self.wanted:
            return max(0, even)
        return max(0, min(max(even, 4 * self.used, 1), free + self.tolerance // 2, self.needed))


class Allowance:
    """One process's lease."""

    def __init__(self) -> None:
        #: Set when a contract's part runs low, so that it can be renewed early.
        self.running_low = Event()
        #: The contracts that lost a draw for want of a lease, and have one now.
        self.owed: frozenset[int] = frozenset()
        #: The contracts that need only a last few impressions, the neediest first.
        self.closing: list[int] = []
        self._holder = uuid4().hex
        self._turn = Lock()
        self._left: dict[int, int] = {}
        self._low_marks: dict[int, int] = {}
        #: By period and contract. Not a `Counter`, which takes three times as long to count.
        self._unreported: dict[tuple[int, int], int] = {}
        self._asked: dict[int, datetime] = {}
        self._finished: set[int] = set()
        self._renewed: datetime | None = None
        self._in_touch_since = clock.now()

    def has(self, contract: int) -> bool:
        return self._left.get(contract, 0) > 0

    def ask_for(self, contract: int) -> bool:
        """Note a draw that the lease did not cover. Returns false if the goal is reached."""
        if contract in self._finished:
            return False
        with self._turn:
            if contract not in self._asked:
                self.running_low.set()
            self._asked[contract] = clock.now()
        return True

    def spend(self, contract: int, second: int) -> bool:
        """Take one ad out of the lease, if there is one."""
        with self._turn:
            left = self._left.get(contract, 0)
            if left <= 0:
                return False
            self._left[contract] = left - 1
            if self._asked.pop(contract, None):
                self.owed -= {contract}
            key = second - second % _PERIOD, contract
            self._unreported[key] = self._unreported.get(key, 0) + 1
            if left - 1 == self._low_marks.get(contract):
                self.running_low.set()
            return True

    def renew(self, as_of: datetime, *, release: bool = False) -> None:
        """Renew the lease or, with `release`, give it back.

        The process must have stored all events that it received before `as_of`.

        A lease shrinks before the commit and grows after it, so the process never spends more
        than the others know of.
        """
        if self._renewed is None or not timedelta(0) <= as_of - self._renewed < TERM / 2:
            self._in_touch_since = as_of
        with locked(EVENTS):
            own, others = self._read_leases(as_of)
            running = [lease for lease in others if not lease.released]
            since = _period_of(min([as_of, *(lease.renewed for lease in running)]) - PATIENCE)
            reported = self._report(own, since)
            goals = {} if release else _live_standings()
            needs = _needs(goals, _handed_out([own, *others], since), since)
            grants, cut = self._shrink(goals, needs, running, reported, as_of)
            own.held = {pk: count for pk, count in grants.items() if count}
            own.renewed, own.released = as_of, release
            own.save()
            spent = [x.pk for x in others if x.released and not _handed_out([x], since)]
            Lease.objects.filter(pk__in=spent).delete()
        with self._turn:
            self._unreported = dict(Counter(self._unreported) - reported)
            self._left = {pk: self._left.get(pk, 0) + more for pk, more in cut.items()}
            self._low_marks = {pk: count // 2 for pk, count in grants.items()}
            self._finished = {pk for pk, standing in goals.items() if standing.missing <= 0}
            few = max(_LAST_FEW, len(running) + 1)
            self.closing = sorted(
                (c for c in needs if 0 < needs[c] <= few), key=lambda c: -needs[c]
            )
            self.owed = frozenset(filter(self.has, self._asked))
        self._renewed = as_of

    def _read_leases(self, as_of: datetime) -> tuple[Lease, list[Lease]]:
        if as_of - self._in_touch_since >= _SETTLING:
            Lease.objects.filter(renewed__lt=as_of - TERM).exclude(pk=self._holder).delete()
        leases = {lease.holder: lease for lease in Lease.objects.all()}
        return leases.pop(self._holder, Lease(self._holder)), list(leases.values())

    def _report(self, own: Lease, since: int) -> Counter[tuple[int, int]]:
        """Add the ads handed out since the last renewal to the process's row."""
        with self._turn:
            reported = Counter(self._unreported)
        periods = defaultdict(dict, own.handed_out)
        for (period, contract), count in reported.items():
            counts = periods[str(period)]
            counts[str(contract)] = counts.get(str(contract), 0) + count
        own.handed_out = {period: n for period, n in periods.items() if int(period) >= since}
        return reported

    def _shrink(
        self,
        goals: Mapping[int, GoalProgress],
        needs: Mapping[int, int],
        others: list[Lease],
        reported: Counter[tuple[int, int]],
        as_of: datetime,
    ) -> tuple[dict[int, int], dict[int, int]]:
        """Cut the lease to its new size. Returns that size, and what to add after the commit."""
        held = _summed(lease.held for lease in others)
        used = _by_contract(reported)
        with self._turn:
            meanwhile = _by_contract(Counter(self._unreported) - reported)
            self._asked = {c: at for c, at in self._asked.items() if as_of - at < _OWED_FOR}
            grants, left, more = dict(meanwhile), {}, {}
            for pk, standing in goals.items():
                wanted = used[pk] > 1 or pk in self._asked
                claim = LeaseDemand(
                    needs[pk], held[pk], len(others) + 1, used[pk], wanted, standing.tolerance
                )
                grants[pk] = max(claim.grant(), meanwhile[pk])
                left[pk] = min(self._left.get(pk, 0), grants[pk] - meanwhile[pk])
                more[pk] = grants[pk] - meanwhile[pk] - left[pk]
            self._left = left
        return grants, more


def _live_standings() -> dict[int, GoalProgress]:
    """The progress of the booked contracts that run today or tomorrow.

    Tomorrow's contracts are among them, so that they start on the stroke of midnight.
    """
    today = clock.today()
    return standings(
        Contract.objects.filter(
            status=Contract.Status.BOOKED, start__lte=today + timedelta(days=1), end__gte=today
        )
    )


def _needs(goals: Mapping[int, GoalProgress], recent: Counter[int], since: int) -> dict[int, int]:
    """By contract id, the impressions that are still to be handed out.

    Far from a goal it does no harm to await beacons that have come, which saves a query.
    """
    close = [pk for pk, standing in goals.items() if 0 < standing.missing < 10 * recent[pk]]
    confirmed = confirmed_since(since, close)
    return {
        pk: standing.missing - max(0, recent[pk] - confirmed.get(pk, 0))
        for pk, standing in goals.items()
    }


def _period_of(moment: datetime) -> int:
    return int(moment.timestamp()) // _PERIOD * _PERIOD


def _handed_out(leases: Iterable[Lease], since: int) -> Counter[int]:
    periods = (item for lease in leases for item in lease.handed_out.items())
    return _summed(counts for period, counts in periods if int(period) >= since)


def _summed(stored: Iterable[Mapping[str, int]]) -> Counter[int]:
    total: Counter[int] = Counter()
    for counts in stored:
        for contract, count in counts.items():
            total[int(contract)] += count
    return total


def _by_contract(by_period: Mapping[tuple[int, int], int]) -> Counter[int]:
    total: Counter[int] = Counter()
    for (_, contract), count in by_period.items():
        total[contract] += count
    return total
