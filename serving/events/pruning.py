"""Deletes raw events once they are counted and their tokens can no longer be replayed."""

from datetime import timedelta
from typing import Any

from django.db.models import Q, QuerySet

from campaigns import clock
from campaigns.locks import locked
from serving.events.storing import EVENTS
from serving.events.tokens import LIFETIMES
from serving.events.unknown import forget_unknown
from serving.events.waiting import first_id, waiting_events
from serving.models import Backlog, Batch, Event

#: A day longer than any token counts, for a replay that is held up in a spool.
KEPT = timedelta(days=1, seconds=max(LIFETIMES.values()))

_ROWS_AT_ONCE = 10_000


def prune() -> None:
    cutoff = clock.now() - KEPT
    old = Q(issued__lt=cutoff.timestamp())
    # A click that is still waiting needs its impression.
    if first_id(waiting_events().filter(old)) is None:
        _delete(Event.objects.filter(old, rolled_up=True), "issued")
    _delete(Batch.objects.filter(stored__lt=cutoff, tally__isnull=True), "stored")
    with locked(EVENTS):
        Backlog.objects.filter(impressions=0).delete()
    forget_unknown()


def _delete(rows: QuerySet[Any], column: str) -> None:
    """Delete `rows` in short transactions, so that other writers get their turn.

    Each is a range of the indexed `column`. Asked for any few rows, PostgreSQL reads the table.
    """
    while values := list(rows.order_by(column).values_list(column, flat=True)[:_ROWS_AT_ONCE]):
        rows.filter(**{f"{column}__range": (values[0], values[-1])}).delete()
        rows = rows.filter(**{f"{column}__gt": values[-1]})
