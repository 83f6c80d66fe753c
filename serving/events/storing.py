"""Moves spooled events into the database, each exactly once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from itertools import chain
from typing import Any

from django.db import connection

from campaigns import clock, locks
from campaigns.counters import VALUES_AT_ONCE, accumulate
from campaigns.locks import locked
from serving.events.spool import TALLY, Record, Spool, read_records
from serving.events.tally import Tally
from serving.events.tokens import HOUSE, Ticket
from serving.models import Backlog, Batch, Event, Kind, Reason

EVENTS = locks.EVENTS

#: The kind of a spooled impression whose viewability is measured.
MEASURABLE = "measurable"

_COLUMNS = ("kind", "measurable", "stored", "date", *Ticket._fields[:-1])
_ROWS_AT_ONCE = VALUES_AT_ONCE // len(_COLUMNS)


def store_spool(spool: Spool) -> None:
    """Store every finished file. One that outlives its commit is recognised by its name."""
    for path in spool.finished():
        try:
            records = read_records(path)
        except FileNotFoundError:
            continue  # Another process has just stored it.
        store_batch(path.stem, records)
        path.unlink(missing_ok=True)


def store_batch(name: str, records: Sequence[Record]) -> None:
    tallies, replays = [content for kind, content in records if kind == TALLY], Tally()
    groups: dict[tuple[str, int], list[Ticket]] = defaultdict(list)
    for kind, content in records:
        if kind != TALLY:
            ticket = Ticket(*content)
            groups[kind, ticket.contract_id].append(ticket)
    with locked(EVENTS):
        if Batch.objects.filter(name=name).exists():
            return
        now, today, day_of = clock.now(), clock.today(), lru_cache(_day_of)
        impressions: Counter[int] = Counter()
        for (spooled, contract), tickets in groups.items():
            kind = Kind.IMPRESSION if spooled == MEASURABLE else spooled
            new = _insert(kind, spooled == MEASURABLE, tickets, int(now.timestamp()), day_of)
            replays.ignore(today, kind, Reason.REPLAY, len(tickets) - new)
            if kind == Kind.IMPRESSION:
                impressions[contract] += new
        add_to_backlog(impressions)
        tally = Tally.joined([*tallies, replays.to_json()])
        Batch.objects.create(name=name, stored=now, tally=tally)


def add_to_backlog(impressions: Mapping[int, int]) -> None:
    """Add stored impressions to their contracts' backlog. The caller holds `EVENTS`."""
    rows = [Backlog(contract_id=c, impressions=n) for c, n in impressions.items() if c != HOUSE]
    if rows:
        accumulate(Backlog.objects.all(), rows, ["contract_id"], ["impressions"])


def _insert(
    kind: str,
    measurable: bool,
    tickets: Sequence[Ticket],
    stored: int,
    day_of: Callable[[int], str],
) -> int:
    """One insert both stores events and rejects their replays. Returns how many were new.

    Plain SQL, because `bulk_create` cannot tell how many rows it left out. `executemany`
    would give up the GIL for each row, and then have to wait for the event loop.
    """
    head = f"INSERT INTO {Event._meta.db_table} ({', '.join(_COLUMNS)}) VALUES "
    row = f"({', '.join(['%s'] * len(_COLUMNS))})"
    alike = (str(kind), measurable, stored)
    rows, new = [(*alike, day_of(ticket.issued), *ticket[:-1]) for ticket in tickets], 0
    with connection.cursor() as cursor:
        for part in (rows[n : n + _ROWS_AT_ONCE] for n in range(0, len(rows), _ROWS_AT_ONCE)):
            values = ", ".join([row] * len(part))
            cells: list[Any] = [*chain.from_iterable(part)]
            cursor.execute(f"{head}{values} ON CONFLICT DO NOTHING", cells)
            new += cursor.rowcount
    return new


def _day_of(issued: int) -> str:
    return clock.local(datetime.fromtimestamp(issued, UTC)).date().isoformat()
