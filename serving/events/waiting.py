"""Finds the events that are not rolled up, at a cost that does not grow with the table.

Their index keeps an entry for every event since the last vacuum, and in a large table vacuums are
hours apart. So the roll-up notes where the waiting events begin, and every search starts there.
"""

from django.db.models import Max, QuerySet

from serving.models import Event, Kind, Progress


def waiting_events() -> QuerySet[Event]:
    return Event.objects.filter(rolled_up=False, pk__gte=_counted_below())


def first_id(waiting: QuerySet[Event]) -> int | None:
    """The lowest id among some of the `waiting_events`, if there are any.

    It asks kind by kind, as their index is ordered. Asked whether any exists, PostgreSQL reads
    the whole table if its statistics date from a backlog.
    """
    ids = waiting.order_by("pk").values_list("pk", flat=True)
    kinds = Kind.IMPRESSION, Kind.CLICK, Kind.VIEWABLE
    return min((pk for kind in kinds for pk in ids.filter(kind=kind)[:1]), default=None)


def note_progress() -> None:
    """Note where the waiting events begin. The caller holds `EVENTS`, so none is on its way."""
    first = first_id(waiting_events()) or 1 + (Event.objects.aggregate(n=Max("pk"))["n"] or 0)
    Progress.objects.update_or_create(defaults={"counted_below": first})


def _counted_below() -> int:
    return Progress.objects.values_list("counted_below", flat=True).first() or 0
