"""Moves spooled events into the database, each exactly once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Any

from django.db import connection
from django.db.models import Count, Max

from campaigns import clock, locks
from campaigns.counters import accumulate
from campaigns.locks import locked
from serving import quick_json
from serving.events.spool import TALLY, Record, Spool, read_records
from serving.events.tally import Tally
from serving.events.tokens import HOUSE, Ticket
from serving.models import Backlog, Batch, Event, Kind, Reason

EVENTS = locks.EVENTS

#: The kind of a spooled impression whose viewability is measured.
MEASURABLE = "measurable"

#: By database: the rows of a JSON array, and one element of such a row.
_FROM_JSON = {
    "postgresql": ("jsonb_array_elements(%s::jsonb)", "value ->> {}"),
    "sqlite": ("json_each(%s)", "json_extract(value, '$[{}]')"),
}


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
    tallies, day_of = [], lru_cache(_day_of)
    groups: dict[tuple[str, date], list[Any]] = defaultdict(list)
    for kind, content in records:
        if kind == TALLY:
            tallies.append(content)
        else:
            groups[kind, day_of(content[0])].append(content)
    with locked(EVENTS):
        if Batch.objects.filter(name=name).exists():
            return
        now = clock.now()
        replays = _store_events(groups, now) if groups else Tally()
        tally = Tally.joined([*tallies, replays.to_json()])
        Batch.objects.create(name=name, stored=now, tally=tally)


def _store_events(groups: Mapping[tuple[str, date], Sequence[Any]], now: datetime) -> Tally:
    """Store tickets, given by their spooled kind and their day. Returns the count of replays."""
    replays, last = Tally(), Event.objects.aggregate(last=Max("pk", default=0))["last"]
    for (spooled, day), tickets in groups.items():
        kind = Kind.IMPRESSION if spooled == MEASURABLE else spooled
        alike = {"kind": str(kind), "measurable": spooled == MEASURABLE, "date": day}
        new = _insert(tickets, alike | {"stored": int(now.timestamp())})
        replays.ignore(clock.today(), kind, Reason.REPLAY, len(tickets) - new)
    added = Event.objects.filter(pk__gt=last, kind=Kind.IMPRESSION)
    add_to_backlog(dict(added.values_list("contract_id").annotate(Count("pk"))))
    return replays


def add_to_backlog(impressions: Mapping[int, int]) -> None:
    """Add stored impressions to their contracts' backlog. The caller holds `EVENTS`."""
    rows = [Backlog(contract_id=c, impressions=n) for c, n in impressions.items() if c != HOUSE]
    if rows:
        accumulate(Backlog.objects.all(), rows, ["contract_id"], ["impressions"])


def _insert(tickets: Sequence[Any], alike: Mapping[str, Any]) -> int:
    """One insert both stores events and rejects their replays. Returns how many were new.

    The tickets go as one JSON text, which the database takes apart while ads have the GIL.
    """
    rows, element = _FROM_JSON[connection.vendor]
    own = Ticket._fields[:-1]
    types = [Event._meta.get_field(column).db_type(connection) for column in own]
    cells = [f"CAST({element.format(n)} AS {kind})" for n, kind in enumerate(types)]
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {Event._meta.db_table} ({', '.join([*alike, *own])}) "
            f"SELECT {', '.join(['%s'] * len(alike) + cells)} FROM {rows} "
            "WHERE true ON CONFLICT DO NOTHING",  # SQLite would take a bare ON for a join's.
            [*alike.values(), quick_json.dumps(tickets).decode()],
        )
        return int(cursor.rowcount)


def _day_of(issued: int) -> date:
    return clock.local(datetime.fromtimestamp(issued, UTC)).date()
