"""The only writer of delivery counts, which keeps the daily totals in step with them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Q, QuerySet, Sum

from campaigns.counters import accumulate, insert
from campaigns.locks import COUNTS, locked
from campaigns.models import DailyTotal, Delivery

_DELIVERY_KEY = ("contract_id", "date", "daypart", "segment_id", "creative_id", "source", "holdout")
_TOTAL_KEY = ("contract_id", "date")
_COUNTS = ("impressions", "clicks", "measurable", "viewable")


class Imported(NamedTuple):
    date: date | None
    contract_id: int
    daypart: str
    segment_id: int
    impressions: int
    clicks: int


def add_delivery(rows: Sequence[Delivery]) -> None:
    """Add the counts of unsaved `rows` to what is stored under the same keys."""
    totals = [
        DailyTotal(contract_id=r.contract_id, date=r.date, **{c: getattr(r, c) for c in _COUNTS})
        for r in rows
        if r.date is not None
    ]
    scope = _scope(rows)
    with locked(COUNTS):
        accumulate(Delivery.objects.filter(scope), rows, _DELIVERY_KEY, _COUNTS)
        accumulate(DailyTotal.objects.filter(scope), totals, _TOTAL_KEY, _COUNTS)


def insert_imported(rows: Iterable[Imported]) -> None:
    """Store any number of imported counts, whose keys are all new."""
    sums: dict[tuple[int, date], list[int]] = defaultdict(lambda: [0, 0])

    def noted() -> Iterator[tuple[object, ...]]:
        for row in rows:
            if row.date is not None:
                total = sums[row.contract_id, row.date]
                total[0] += row.impressions
                total[1] += row.clicks
            yield Delivery.Source.IMPORTED.value, False, *row

    with locked(COUNTS):
        insert(Delivery, ("source", "holdout", *Imported._fields), noted())
        totals = [
            DailyTotal(contract_id=contract, date=day, impressions=shown, clicks=clicked)
            for (contract, day), (shown, clicked) in sums.items()
        ]
        accumulate(DailyTotal.objects.filter(_scope(totals)), totals, _TOTAL_KEY, _COUNTS)


def remove_delivery(rows: QuerySet[Delivery]) -> None:
    """Delete `rows`, as a repeated import does before it adds them again."""
    with locked(COUNTS):
        dated = rows.exclude(date=None).order_by().values_list("contract_id", "date")
        undone = [
            DailyTotal(
                contract_id=contract,
                date=day,
                **{name: -count for name, count in zip(_COUNTS, sums, strict=True)},
            )
            for contract, day, *sums in dated.annotate(*(Sum(name) for name in _COUNTS))
            if day is not None
        ]
        accumulate(DailyTotal.objects.filter(_scope(undone)), undone, _TOTAL_KEY, _COUNTS)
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
