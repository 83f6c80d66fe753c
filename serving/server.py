"""One process's ad server, with no HTTP and no threads of its own.

`decide` and `count` never query the database. Whoever owns the server calls `refresh` and `sync`
about once a second: `serving.background` in a web process, a loop in a test or a replay.
"""

import logging
from collections.abc import Collection, Mapping, Sequence
from random import Random
from threading import Lock
from typing import NamedTuple
from uuid import uuid4

from campaigns import clock
from serving.banners import Banner
from serving.leases import Allowance
from serving.models import Kind, Reason
from serving.selectors import Selectors
from serving.slots import Moment, Slot, read_slot
from serving.snapshot import Snapshot, fingerprint
from serving.spool import TALLY, Record, Spool
from serving.storing import store_batch, store_spool
from serving.tally import Tally
from serving.tokens import HOUSE, LIFETIMES, Ticket

logger = logging.getLogger(__name__)


class NotReady(Exception):
    """The process has not yet been able to read the database."""


class Shown(NamedTuple):
    #: The contract's name; `None` for a house ad.
    contract: str | None
    banner: Banner
    ticket: Ticket


class AdServer:
    def __init__(self, spool: Spool | None = None, rng: Random | None = None) -> None:
        self.spool = spool or Spool()
        self.allowance = Allowance()
        self._rng = rng or Random()
        self._nonces = Random()  # Never seeded: two servers must not draw the same ones.
        self._selectors = Selectors(self._rng)
        self._tally = Tally()
        self._snapshot: Snapshot | None = None
        self._fingerprint: object = None
        self._deciding, self._syncing = Lock(), Lock()

    @property
    def snapshot(self) -> Snapshot:
        if self._snapshot is None:
            raise NotReady
        return self._snapshot

    def ads(self, parameters: Mapping[str, str]) -> list[Shown]:
        """Decide a page that has one placement, given as in the endpoint's query."""
        snapshot = self.snapshot
        return self.decide(snapshot, [read_slot(snapshot, parameters)])[0]

    def decide(
        self,
        snapshot: Snapshot,
        slots: Sequence[Slot],
        on_page: Collection[int] = (),
        ignored: str = "",
    ) -> list[list[Shown]]:
        """The ads for each of a page's slots, with no contract twice and none of `on_page`.

        With a reason to be `ignored`, the page gets its ads and nothing about it is counted.
        """
        now = clock.now()
        moment = Moment.of(now, snapshot.dayparts)
        table = snapshot.table_for(moment.day)
        with self._deciding:
            holdout = table is not None and self._rng.random() < table.holdout_share
            page = _Page(snapshot, moment, int(now.timestamp()), holdout, ignored, {*on_page}, [])
            # Otherwise the first slot would always win a contract that several of them draw.
            order = list(range(len(slots)))
            self._rng.shuffle(order)
            filled = {position: self._fill(page, slots[position]) for position in order}
        return [filled[position] for position in range(len(slots))]

    def count(self, kind: str, ticket: Ticket, ignored: str = "") -> str:
        """Record a beacon or a click. Returns the reason why it is ignored, or "".

        A replay is found out later, by the insert that would store it.
        """
        late = clock.now().timestamp() - ticket.issued > LIFETIMES[kind]
        if reason := ticket.ignored or ignored or (Reason.EXPIRED if late else ""):
            self.ignore(kind, reason)
        else:
            self._keep((kind, ticket))
        return reason

    def ignore(self, kind: str, reason: str) -> None:
        with self._deciding:
            self._tally.ignore(clock.today(), kind, reason)

    def refresh(self, *, force: bool = False) -> bool:
        """Read the database again if it has changed, and say so. This never waits for a writer."""
        current = fingerprint(clock.now())
        if current == self._fingerprint and not force:
            return False
        self._snapshot, self._fingerprint = Snapshot.load(), current
        return True

    def flush(self) -> None:
        """Move the request counts from memory to the spool."""
        with self._deciding:
            tally, self._tally = self._tally, Tally()
        if tally:
            self._keep((TALLY, tally.to_json()))

    def sync(self, *, release: bool = False) -> None:
        """Store what has been counted and renew the lease or, when stopping, `release` it."""
        with self._syncing:
            as_of = clock.now()
            self.flush()
            self.spool.seal()
            store_spool(self.spool)
            self.allowance.renew(as_of, release=release)

    def _keep(self, record: Record) -> None:
        try:
            self.spool.append(record)
        except OSError as error:
            logger.warning("Cannot write to the spool, so storing directly: %s", error)
            store_batch(uuid4().hex, [record])

    def _fill(self, page: "_Page", slot: Slot) -> list[Shown]:
        if not slot.placement.active:
            return []
        selector = self._selectors.get(
            page.snapshot, slot, page.moment, holdout=page.holdout, counted=not page.ignored
        )
        overflows, booked = selector.overflows, len(page.contracts)
        drawn = selector.select(slot.count, page.contracts)
        ads = [self._contract_ad(page, slot, pk) or self._house_ad(page, slot) for pk in drawn]
        shown = [ad for ad in ads if ad]
        if page.ignored:
            self._tally.ignore(page.moment.day, Kind.REQUEST, page.ignored)
        else:
            self._tally.add_request(slot, page.moment, len(shown), len(page.contracts) > booked)
            self._tally.overflows += selector.overflows - overflows
        return shown

    def _contract_ad(self, page: "_Page", slot: Slot, pk: int | None) -> Shown | None:
        allowance = self.allowance
        if not pk or not (allowance.has(pk) if page.ignored else allowance.spend(pk, page.second)):
            return None
        page.contracts.add(pk)
        runner = page.snapshot.runners[pk]
        banners, bounds = runner.rotations[slot.placement.name]
        [banner] = self._rng.choices(banners, cum_weights=bounds) if len(banners) > 1 else banners
        return Shown(runner.contract.name, banner, self._ticket(page, slot, pk, banner))

    def _house_ad(self, page: "_Page", slot: Slot) -> Shown | None:
        """One repeats only when the page has shown all that fit."""
        banners = page.snapshot.house_ads.get(slot.placement.name)
        if not banners:
            return None
        banner = self._rng.choice([b for b in banners if b.id not in page.house_ads] or banners)
        page.house_ads.append(banner.id)
        return Shown(None, banner, self._ticket(page, slot, HOUSE, banner))

    def _ticket(self, page: "_Page", slot: Slot, contract: int, banner: Banner) -> Ticket:
        nonce = self._nonces.getrandbits(63)
        where = page.moment.daypart, slot.segment
        return Ticket(page.second, nonce, contract, banner.id, page.holdout, *where, page.ignored)


class _Page(NamedTuple):
    """One decision, and the ids of what it has shown so far."""

    snapshot: Snapshot
    moment: Moment
    second: int
    holdout: bool
    ignored: str
    contracts: set[int]
    house_ads: list[int]
