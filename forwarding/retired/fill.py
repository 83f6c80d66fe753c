"""The yield, from when one figure stood for a whole placement."""

from datetime import date, timedelta

from django.db.models import Sum

from inventory.models import Fill
from inventory.traffic.fill import MIN_COUNT, WINDOW_DAYS

MIN_YIELD = 0.05


def measured_yields(today: date) -> dict[int, float]:
    """By placement id, the share of its slots that pages asked to fill and then confirmed."""
    recent = Fill.objects.filter(date__gte=today - timedelta(days=WINDOW_DAYS), date__lt=today)
    sums = recent.values_list("placement_id").annotate(
        Sum("slots"), Sum("asked"), Sum("served"), Sum("confirmed")
    )
    return {
        placement: max(MIN_YIELD, _share(asked, slots) * _share(confirmed, served))
        for placement, slots, asked, served, confirmed in sums
    }


def _share(part: int, whole: int) -> float:
    return min(1.0, int(part) / int(whole)) if whole >= MIN_COUNT else 1.0
