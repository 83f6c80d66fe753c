"""How many of a placement's slots end as impressions."""

from collections.abc import Sequence
from datetime import date, timedelta

from django.db.models import Sum

from campaigns.counters import accumulate
from campaigns.locks import COUNTS, locked
from inventory.models import Fill

WINDOW_DAYS = 14
#: A share is taken as 1 until it rests on this many slots or ads.
MIN_COUNT = 100

_COUNTS = ("filled", "unfilled", "slots", "asked", "served", "confirmed", "by_ad")


def add_fill(rows: Sequence[Fill]) -> None:
    """Add the counts of unsaved `rows` to what is stored for their placements and days."""
    with locked(COUNTS):
        stored = Fill.objects.filter(date__in={row.date for row in rows})
        accumulate(stored, rows, ("placement_id", "date"), _COUNTS)


def asked_shares(today: date) -> dict[int, float]:
    """By placement id, the share of its slots that pages asked to fill."""
    recent = Fill.objects.filter(date__gte=today - timedelta(days=WINDOW_DAYS), date__lt=today)
    sums = recent.values_list("placement_id").annotate(Sum("slots"), Sum("asked"))
    return {placement: _share(asked, slots) for placement, slots, asked in sums}


def _share(part: int, whole: int) -> float:
    return min(1.0, int(part) / int(whole)) if whole >= MIN_COUNT else 1.0
