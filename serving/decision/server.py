"""One process's ad server, with no HTTP and no threads of its own.

`decide` and `count` never query the database. Whoever owns the server calls `refresh` and `sync`
about once a second: `serving.decision.background` in a web process, a loop in a test or a replay.
"""

import logging
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from random import Random
from threading import Lock
from typing import NamedTuple
from uuid import uuid4

from campaigns import clock
from engine.adselect import AdSelector
from serving.connections import freshen_connection
from serving.decision.deal_page import DealPage, DealPages, Visit
from serving.decision.leases import Allowance
from serving.decision.lots import LotCounters
from serving.decision.page import Page, ShownAd, Sources
from serving.decision.selectors import Selectors
from serving.decision.slots import Moment, Slot, read_slot
from serving.decision.snapshot import Snapshot, fingerprint
from serving.events.page_views import PageCounts, placement_views
from serving.events.spool import TALLY, Record, Spool
from serving.events.storing import MEASURABLE, store_batch, store_spool
from serving.events.tally import Tally
from serving.events.tokens import LIFETIMES, Ticket
from serving.models import Kind, Reason

logger = logging.getLogger(__name__)


class NotReady(Exception):
    """The process has not yet been able to read the database."""


class _Present(NamedTuple):
    snapshot: Snapshot
    second: int
    moment: Moment
    holdout_share: float
    #: `None` while no deal runs.
    deal_pages: DealPages | None


class AdServer:
    def __init__(self, spool: Spool | None = None, rng: Random | None = None) -> None:
        self.spool = spool or Spool()
        self.allowance = Allowance()
        self._rng = rng or Random()
        self._sources = Sources(self.allowance, self._rng, nonces=Random())
        self._last_present: _Present | None = None
        self._selectors = Selectors(self._rng, allowance=self.allowance)
        self._lots = LotCounters(self._rng)
        self._tally, self._pages = Tally(), PageCounts()
        self._snapshot: Snapshot | None = None
        self._fingerprint: object = None
        self._deciding, self._syncing = Lock(), Lock()

    @property
    def snapshot(self) -> Snapshot:
        if self._snapshot is None:
            raise NotReady
        return self._snapshot

    def ads(self, parameters: Mapping[str, str]) -> list[ShownAd]:
        """Decide a page that has one placement, given as in the endpoint's query."""
        snapshot = self.snapshot
        return self.decide(snapshot, [read_slot(snapshot, parameters)])[0]

    def decide(
        self,
        snapshot: Snapshot,
        slots: Sequence[Slot],
        on_page: Collection[int] = (),
        ignored: str = "",
        earlier: Sequence[Slot] = (),
        visit: Visit | None = None,
    ) -> list[list[ShownAd]]:
        """The ads for each of a page's slots, which already shows the contracts `on_page`.

        With a reason to be `ignored`, the page gets its ads and nothing about it is counted.
        `earlier` are the slots that the same page has asked for before. With no `visit`, the
        page gets no capped contract.
        """
        with self._deciding:
            _, second, moment, holdout_share, deal_pages = self._present(snapshot)
            holdout = self._rng.random() < holdout_share
            visitor = visit.visitor if visit else None
            given = self._sources, snapshot, moment, second, holdout, ignored, set(on_page)
            if visitor:
                visitor.follow_all(snapshot.deals.caps)
            if deal_pages and deal_pages.include([*earlier, *slots] if earlier else slots):
                arrears = self._selectors.arrears[holdout]
                page: Page = (with_deals := DealPage(*given, visitor=visitor, arrears=arrears))
                with_deals.begin(slots, earlier, visit or Visit(), self._lots)
            else:
                page = Page(*given)
            ads = self._fill(page, slots)
            self._note(page, slots, ads, earlier)
            if slots and not (ignored or earlier or on_page):
                self._tally.add_visit(moment, slots[0], visitor)
                if visitor:
                    visitor.add_page_view()
        return ads

    def count(self, kind: str, ticket: Ticket, ignored: str = "", measurable: bool = False) -> str:
        """Record a beacon or a click. Returns the reason why it is ignored, or "".

        An impression is `measurable` if its page will report when it becomes viewable.
        A replay is found out later, by the insert that would store it.
        """
        return self.count_all([(kind, ticket)], ignored, measurable)[0]

    def count_all(
        self, events: Sequence[tuple[str, Ticket | None]], ignored: str, measurable: bool
    ) -> list[str]:
        """As `count`, for several kinds and tickets in one write. `None` is an altered token."""
        now, reasons, records = clock.timestamp(), [], []
        for kind, ticket in events:
            if ticket is None:
                reasons.append(Reason.ALTERED.value)
                continue
            late = now - ticket.issued > LIFETIMES[kind]
            reasons.append(ticket.ignored or ignored or (Reason.EXPIRED if late else ""))
            if not reasons[-1]:
                records.append(
                    (MEASURABLE if measurable and kind != Kind.VIEWABLE else kind, ticket)
                )
        if records:
            self._keep(records)
        if len(records) < len(events):
            for (kind, _), reason in zip(events, reasons, strict=True):
                if reason:
                    self.ignore(kind, reason)
        return reasons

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
            tally, pages = self._tally, self._pages
            self._tally, self._pages = Tally(), PageCounts()
        pages.add_to(tally)
        if tally:
            self._keep([(TALLY, tally.to_json())])

    def sync(self, *, release: bool = False) -> None:
        """Store what has been counted and renew the lease or, when stopping, `release` it."""
        with self._syncing:
            as_of = clock.now()
            self.flush()
            self.spool.seal()
            store_spool(self.spool)
            self.allowance.renew(as_of, release=release)

    def _keep(self, records: Sequence[Record]) -> None:
        try:
            self.spool.extend(records)
        except OSError as error:
            freshen_connection()
            logger.warning("Cannot write to the spool, so storing directly: %s", error)
            store_batch(uuid4().hex, records)

    def _present(self, snapshot: Snapshot) -> _Present:
        """The present hour and holdout share, worked out once a second."""
        second, last = int(clock.timestamp()), self._last_present
        if last is None or last.second != second or last.snapshot is not snapshot:
            moment = Moment.of(datetime.fromtimestamp(second, UTC), snapshot.dayparts)
            table = snapshot.table_for(moment.day)
            share = table.holdout_share if table else 0
            if last and last.snapshot is snapshot and last.moment == moment:
                deal_pages = last.deal_pages
            else:
                deal_pages = DealPages(snapshot, moment) if snapshot.deals else None
            last = self._last_present = _Present(snapshot, second, moment, share, deal_pages)
        return last

    def _fill(self, page: Page, slots: Sequence[Slot]) -> list[list[ShownAd]]:
        """The ads for each slot. The one with the longest queue has the first choice.

        Equals take turns at random, or the first would always win a contract that several draw.
        """
        turns, counted = [], not page.ignored
        for position, slot in enumerate(slots):
            if slot.placement.active:
                selector = self._selectors.get(
                    page.snapshot, slot, page.moment, holdout=page.holdout, counted=counted
                )
                turns.append((slot, selector, position))
        if len(turns) > 1:
            turns.sort(key=self._place_in_line)
        ads: list[list[ShownAd]] = [[]] * len(slots)
        for slot, selector, position in turns:
            ads[position] = page.fill(slot, selector, position)
        return ads

    def _place_in_line(self, turn: tuple[Slot, AdSelector[int], int]) -> float:
        return self._rng.random() - len(turn[1].queue)

    def _note(
        self, page: Page, slots: Sequence[Slot], ads: list[list[ShownAd]], earlier: Sequence[Slot]
    ) -> None:
        if page.ignored:
            requests = sum(not view.earlier for view in placement_views(slots, ads, earlier))
            self._tally.ignore(page.moment.day, Kind.REQUEST, page.ignored, requests)
            return
        self._tally.overflows += page.overflows
        self._pages.add(page.moment, slots, ads, earlier)
        if isinstance(page, DealPage):
            self._tally.add_audience(page.moment, page.audience)
