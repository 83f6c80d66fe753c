"""How visitors differ by attribute value: how many keep count, and how deep they go in a day.

A country may consent less than others, and a forum's readers go deeper than those of the news.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from campaigns.locks import COUNTS, locked
from campaigns.names import PLACEMENT
from campaigns.segments import key_values
from engine.arrays import Floats
from engine.raking import Margin
from engine.visitors import MAX_DEPTH, Depths
from inventory.models import ValueVisitCount
from inventory.traffic.visits import MIN_VIEWS, measured_days

#: Stands for the earlier page views of a visitor who keeps no count. It indexes the last count.
NO_COUNT = -1

_Counts = dict[tuple[str, str], np.ndarray]


def add_value_visits(day: date, pageviews: Mapping[tuple[str, int], int]) -> None:
    """Add page views, given by a segment of the page and its visitor's earlier ones that day."""
    by_segment: dict[str, np.ndarray] = defaultdict(_no_views)
    for (segment, earlier), views in pageviews.items():
        by_segment[segment][earlier] += views
    added: _Counts = defaultdict(_no_views)
    for segment, counts in by_segment.items():
        for pair in key_values(segment).items():
            if pair[0] != PLACEMENT:
                added[pair] += counts
    if not added:
        return
    with locked(COUNTS):
        stored = _summed([day])
        ValueVisitCount.objects.bulk_create(
            [
                ValueVisitCount(
                    date=day, attribute=a, value=v, pageviews=(stored[a, v] + counts).tolist()
                )
                for (a, v), counts in added.items()
            ],
            update_conflicts=True,
            unique_fields=["date", "attribute", "value"],
            update_fields=["pageviews"],
        )


def visitor_margins(
    depths: Depths, pages: Sequence[Mapping[str, str]], today: date
) -> list[Margin]:
    """The classes of `depths` by each attribute of `pages`, for the values that are measured."""
    known: dict[str, dict[str, Floats]] = defaultdict(dict)
    for (attribute, value), counts in sorted(_summed(measured_days(today)[1]).items()):
        if counts.sum() >= MIN_VIEWS:
            counting = counts[:NO_COUNT]
            earlier = counting if counting.sum() >= MIN_VIEWS else None
            known[attribute][value] = depths.classes_of(counting.sum() / counts.sum(), earlier)
    margins = []
    for attribute, shares in known.items():
        rows = {value: row for row, value in enumerate(shares)}
        row = np.array([rows.get(page.get(attribute, ""), -1) for page in pages], dtype=np.int64)
        margins.append(Margin(row, np.array(list(shares.values()))))
    return margins


def _summed(days: Sequence[date]) -> _Counts:
    sums: _Counts = defaultdict(_no_views)
    rows = ValueVisitCount.objects.filter(date__in=days)
    for attribute, value, counts in rows.values_list("attribute", "value", "pageviews"):
        sums[attribute, value] += counts
    return sums


def _no_views() -> np.ndarray:
    return np.zeros(MAX_DEPTH + 2, dtype=np.int64)
