"""Values that requests carry and the site does not list, kept so that staff can adopt them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import timedelta

from django.db.models import Exists, OuterRef, QuerySet

from campaigns import clock
from campaigns.models import AttributeValue
from campaigns.names import DEVICE, DEVICES
from inventory.booking.changes import checked_change
from inventory.traffic.adoption import adopt_with_traffic
from serving.models import UnknownValue

COUNTRY = "country"

MAX_KEPT = 2000
MAX_PER_ATTRIBUTE = 250
FORGET_AFTER = timedelta(days=30)


def note_unknown(seen: Mapping[tuple[str, str], int]) -> None:
    """Add to the counts. Past the limits, the rarest values go. The caller holds `COUNTS`."""
    if not seen:
        return
    rows = {(row.attribute, row.value): row for row in UnknownValue.objects.all()}
    for (attribute, value), requests in seen.items():
        new = UnknownValue(attribute=attribute, value=value, first_seen=clock.today())
        row = rows.setdefault((attribute, value), new)
        row.requests, row.last_seen = row.requests + requests, clock.today()
    kept = _commonest(rows.values())
    dropped = [row.pk for key, row in rows.items() if row.pk and key not in kept]
    UnknownValue.objects.filter(pk__in=dropped).delete()
    UnknownValue.objects.bulk_create(
        [rows[key] for key in seen if key in kept],
        update_conflicts=True,
        unique_fields=["pk"],
        update_fields=["requests", "last_seen"],
    )


def still_unknown() -> QuerySet[UnknownValue]:
    """The unknown values, less those that staff or an import have listed since."""
    listed = AttributeValue.objects.filter(
        attribute__name=OuterRef("attribute"), value=OuterRef("value")
    )
    return UnknownValue.objects.exclude(Exists(listed))


def forget_unknown() -> None:
    """Drop the values that are listed now, or that requests no longer carry."""
    current = still_unknown().filter(last_seen__gte=clock.today() - FORGET_AFTER)
    UnknownValue.objects.exclude(pk__in=current).delete()


def adopt_unknown(rows: Iterable[UnknownValue], *, accept_shortfall: bool = False) -> None:
    """List all of these values, and their attributes, or none of them.

    Their traffic leaves `other`, so this is checked against the contracts that count on it.
    """
    values = defaultdict(list)
    for row in rows:
        values[row.attribute].append(row.value)
    with checked_change(accept_shortfall=accept_shortfall):
        for attribute, new in values.items():
            adopt_with_traffic(attribute, new)


def adopt_detected(attribute: str, *, accept_shortfall: bool = False) -> None:
    """Start recording `DEVICE`, or `COUNTRY` with the countries that have been seen so far."""
    seen = UnknownValue.objects.filter(attribute=attribute).values_list("value", flat=True)
    with checked_change(accept_shortfall=accept_shortfall):
        adopt_with_traffic(attribute, DEVICES if attribute == DEVICE else list(seen))


def _commonest(rows: Iterable[UnknownValue]) -> set[tuple[str, str]]:
    kept: set[tuple[str, str]] = set()
    sizes: Counter[str] = Counter()
    for row in sorted(rows, key=lambda row: (row.requests, row.last_seen), reverse=True):
        if len(kept) < MAX_KEPT and sizes[row.attribute] < MAX_PER_ATTRIBUTE:
            kept.add((row.attribute, row.value))
            sizes[row.attribute] += 1
    return kept
