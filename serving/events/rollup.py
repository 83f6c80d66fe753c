"""Turns stored events and tallies into delivery, traffic and fill counts, exactly once.

A round adds the counts and marks their sources in one transaction under `COUNTS`, so it does not
matter how many workers run it, or where one is killed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet

from campaigns import clock
from campaigns.counters import VALUES_AT_ONCE, accumulate
from campaigns.delivery import add_delivery
from campaigns.locks import COUNTS, locked
from campaigns.models import Contract, Creative, Delivery, Placement
from campaigns.names import PLACEMENT
from campaigns.segments import key_values, segment_ids, segment_key
from inventory.models import Fill
from inventory.traffic import Views, add_measured
from inventory.traffic.fill import add_fill
from inventory.traffic.rendering import review_handouts
from serving.events.handouts import count_handouts
from serving.events.page_views import store_page_counts
from serving.events.spool import Spool
from serving.events.storing import EVENTS, add_to_backlog, store_spool
from serving.events.tally import Tally
from serving.events.tokens import HOUSE
from serving.events.unknown import note_unknown
from serving.events.waiting import first_id, note_progress, waiting_events
from serving.models import Batch, Event, Ignored, Kind, Progress, Reason

#: A click or a viewable beacon can overtake its impression, so it waits this long for one.
CLICK_WAITS = timedelta(minutes=2)

#: What one transaction takes on. On SQLite, every other writer waits for it.
EVENTS_A_ROUND = 20_000
BATCHES_A_ROUND = 200
CLICKS_A_ROUND = 900


class _Group(NamedTuple):
    """Events that are counted alike."""

    kind: str
    contract_id: int
    ad_id: int
    date: date
    daypart: str
    segment: str
    holdout: bool
    measurable: bool
    events: int

    def count(self, kind: str) -> int:
        return self.events if self.kind == kind else 0


def roll_up(spool: Spool | None = None) -> None:
    """Count all that is waiting, with whatever a dead process left in this machine's spool."""
    store_spool(spool or Spool())
    more = _waiting_batches().exists() or first_id(waiting_events()) is not None
    while more:
        with locked(COUNTS):
            more = _round()
    review_handouts()
    Progress.objects.update_or_create(defaults={"caught_up": clock.now()})


def _round() -> bool:
    """Count one portion of what is waiting, and return whether there may be more."""
    batches = dict(_waiting_batches().values_list("pk", "tally")[:BATCHES_A_ROUND])
    tally = Tally.sum_of(filter(None, batches.values()))
    # Events are inserted under one lock, so none can still appear below an id that is visible.
    waiting = waiting_events().filter(kind=Kind.IMPRESSION)
    ids = list(waiting.order_by("pk").values_list("pk", flat=True)[:EVENTS_A_ROUND])
    impressions = waiting.filter(pk__lte=ids[-1] if ids else 0)
    more = len(ids) == EVENTS_A_ROUND or len(batches) == BATCHES_A_ROUND
    groups, settled = _grouped(impressions), []
    for kind, most in (Kind.CLICK, CLICKS_A_ROUND), (Kind.VIEWABLE, EVENTS_A_ROUND):
        seen, unseen = _due(kind, ids[-1] if ids else 0, most)
        tally.ignore(clock.today(), kind, Reason.NO_BEACON, len(unseen))
        groups += [group for events in _by_id(seen) for group in _grouped(events)]
        settled += seen + unseen
        more |= len(seen) + len(unseen) == most
    count_handouts(tally, impressions)
    _add_counts(groups, tally)

    counted: Counter[int] = Counter()
    for group in groups:
        counted[group.contract_id] -= group.count(Kind.IMPRESSION)
    with locked(EVENTS):
        add_to_backlog(counted)
        impressions.update(rolled_up=True)
        for events in _by_id(settled):
            events.update(rolled_up=True)
        Batch.objects.filter(pk__in=batches).update(tally=None)
        note_progress()
    return more


def _waiting_batches() -> QuerySet[Batch]:
    return Batch.objects.filter(tally__isnull=False).order_by("pk")


def _due(kind: str, last_impression: int, most: int) -> tuple[list[int], list[int]]:
    """The ids of waiting events whose impression is counted by now, and of those that have none.

    Only a measurable impression can be viewable, so that no rate exceeds 100%.
    """
    beacon = Event.objects.filter(
        issued=OuterRef("issued"), nonce=OuterRef("nonce"), kind=Kind.IMPRESSION
    )
    if kind == Kind.VIEWABLE:
        beacon = beacon.filter(measurable=True)
    counted = Exists(beacon.filter(Q(rolled_up=True) | Q(pk__lte=last_impression)))
    overdue = Q(stored__lte=(clock.now() - CLICK_WAITS).timestamp()) & ~Exists(beacon)
    waiting = waiting_events().filter(kind=kind).annotate(seen=counted)
    due = list(waiting.filter(Q(seen=True) | overdue).values_list("pk", "seen")[:most])
    return [pk for pk, seen in due if seen], [pk for pk, seen in due if not seen]


def _by_id(ids: list[int]) -> Iterator[QuerySet[Event]]:
    """The events with these ids, as many at a time as one statement can name."""
    step = VALUES_AT_ONCE - 1
    return (Event.objects.filter(pk__in=ids[n : n + step]) for n in range(0, len(ids), step))


def _grouped(events: QuerySet[Event]) -> list[_Group]:
    return [_Group(*row) for row in events.values_list(*_Group._fields[:-1]).annotate(Count("pk"))]


def _add_counts(groups: list[_Group], tally: Tally) -> None:
    """Store the counts of one round.

    Events first: what they confirm or leave out is added to `tally`.
    """
    placements = dict(Placement.objects.values_list("name", "pk"))
    texts = {group.segment for group in groups} | {segment for *_, segment in tally.views}
    values = {text: key_values(text) for text in texts}
    keys = {text: segment_key(v) for text, v in values.items() if v[PLACEMENT] in placements}
    stored = segment_ids(keys.values(), pool=True)
    segments = {text: stored[key] for text, key in keys.items()}

    for group in groups:
        if group.kind == Kind.IMPRESSION:
            placement = values[group.segment][PLACEMENT]
            tally.fill[group.date.toordinal(), placement, "confirmed"] += group.events
    _add_deliveries([group for group in groups if group.contract_id != HOUSE], segments, tally)
    _add_views(tally, segments)
    store_page_counts(tally)
    _add_fill(tally, placements)
    _add_ignored(tally)
    note_unknown(tally.unknown)
    if tally.overflows:
        Progress.objects.get_or_create()
        Progress.objects.update(overflows=F("overflows") + tally.overflows)


def _add_deliveries(groups: list[_Group], segments: dict[str, int], tally: Tally) -> None:
    """Add the events to their contracts' delivery.

    The events of a deleted creative still count toward their contract.
    """
    contracts = _existing(Contract, (group.contract_id for group in groups))
    creatives = _existing(Creative, (group.ad_id for group in groups))
    rows = []
    for group in groups:
        if group.contract_id not in contracts or group.segment not in segments:
            tally.ignore(group.date, group.kind, Reason.DELETED, group.events)
            continue
        rows.append(
            Delivery(
                contract_id=group.contract_id,
                creative_id=group.ad_id if group.ad_id in creatives else None,
                date=group.date,
                daypart=group.daypart,
                segment_id=segments[group.segment],
                holdout=group.holdout,
                impressions=group.count(Kind.IMPRESSION),
                clicks=group.count(Kind.CLICK),
                measurable=group.events if group.measurable else 0,
                viewable=group.count(Kind.VIEWABLE),
            )
        )
    if rows:
        add_delivery(rows)


def _existing(model: type[Contract | Creative], ids: Iterable[int]) -> set[int]:
    return set(model.objects.filter(pk__in=set(ids)).values_list("pk", flat=True))


def _add_views(tally: Tally, segments: dict[str, int]) -> None:
    rows = []
    for (day, hour, segment), count in tally.views.items():
        if segment in segments:
            rows.append(Views(date.fromordinal(day), hour, 1, segments[segment], count))
        else:
            tally.ignore(date.fromordinal(day), Kind.REQUEST, Reason.DELETED, count)
    add_measured(rows)


def _add_fill(tally: Tally, placements: dict[str, int]) -> None:
    counts: dict[tuple[int, int], dict[str, int]] = defaultdict(dict)
    for (day, name, field), count in tally.fill.items():
        if name in placements:
            counts[day, placements[name]][field] = count
    add_fill([Fill(date=date.fromordinal(d), placement_id=p, **n) for (d, p), n in counts.items()])


def _add_ignored(tally: Tally) -> None:
    rows = [
        Ignored(date=date.fromordinal(day), kind=kind, reason=reason, count=count)
        for (day, kind, reason), count in tally.ignored.items()
    ]
    stored = Ignored.objects.filter(date__in={row.date for row in rows})
    accumulate(stored, rows, ("date", "kind", "reason"), ["count"])
