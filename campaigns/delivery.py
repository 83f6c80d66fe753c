"""The only writer of delivery counts, which keeps the daily totals in step with them."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import TypeVar

from django.db.models import Q, QuerySet, Sum

from campaigns.locks import COUNTS, locked
from campaigns.models import DailyTotal, Delivery

Counted = TypeVar("Counted", Delivery, DailyTotal)

_DELIVERY_KEY = ("contract_id", "date", "daypart", "segment_id", "creative_id", "source", "holdout")
_TOTAL_KEY = ("contract_id", "date")
_BATCH = 500


def add_delivery(rows: Sequence[Delivery]) -> None:
    """Add the impressions and clicks of unsaved `rows` to what is stored under the same keys."""
    totals = [
        DailyTotal(
            contract_id=r.contract_id, date=r.date, impressions=r.impressions, clicks=r.clicks
        )
        for r in rows
        if r.date is not None
    ]
    scope = _scope(rows)
    with locked(COUNTS):
        _accumulate(Delivery.objects.filter(scope), rows, _DELIVERY_KEY)
        _accumulate(DailyTotal.objects.filter(scope), totals, _TOTAL_KEY)


def remove_delivery(rows: QuerySet[Delivery]) -> None:
    """Delete `rows`, as a repeated import does before it adds them again."""
    with locked(COUNTS):
        dated = rows.exclude(date=None).order_by().values_list("contract_id", "date")
        undone = [
            DailyTotal(contract_id=contract, date=day, impressions=-shown, clicks=-clicked)
            for contract, day, shown, clicked in dated.annotate(Sum("impressions"), Sum("clicks"))
            if day is not None
        ]
        _accumulate(DailyTotal.objects.filter(_scope(undone)), undone, _TOTAL_KEY)
        rows.delete()


def delivered_on(day: date) -> dict[int, int]:
    """Impressions by contract id."""
    return dict(DailyTotal.objects.filter(date=day).values_list("contract_id", "impressions"))


def _scope(rows: Sequence[Delivery] | Sequence[DailyTotal]) -> Q:
    """A filter that finds at least every stored row sharing a key with one of `rows`."""
    days = {row.date for row in rows}
    dated = [day for day in days if day is not None]
    when = Q(date__range=(min(dated), max(dated))) if dated else Q(pk__in=[])
    if None in days:
        when |= Q(date=None)
    return when & Q(contract_id__in={row.contract_id for row in rows})


def _accumulate(stored: QuerySet[Counted], rows: Iterable[Counted], key: Sequence[str]) -> None:
    model = stored.model
    sums: dict[tuple[object, ...], list[int]] = {}
    for row in rows:
        counts = sums.setdefault(tuple(getattr(row, field) for field in key), [0, 0])
        counts[0] += row.impressions
        counts[1] += row.clicks
    ids = {}
    for pk, impressions, clicks, *values in stored.values_list("pk", "impressions", "clicks", *key):
        if known := sums.get(tuple(values)):
            ids[tuple(values)] = pk
            known[0] += impressions
            known[1] += clicks
    model.objects.bulk_create(
        [
            model(
                pk=ids.get(k), impressions=shown, clicks=clicked, **dict(zip(key, k, strict=True))
            )
            for k, (shown, clicked) in sums.items()
        ],
        update_conflicts=True,
        unique_fields=["pk"],
        update_fields=["impressions", "clicks"],
        batch_size=_BATCH,
    )
