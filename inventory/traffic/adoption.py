"""Adopting a value takes its traffic out of `other`, in the forecast as well as on the pages."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from math import prod

import numpy as np
from django.db.models import Sum

from campaigns import clock
from campaigns.locks import TRAFFIC, locked
from campaigns.models import Attribute, AttributeValue, Segment
from campaigns.names import OTHER, PLACEMENT
from campaigns.segments import MAX_SEGMENTS, SegmentKey, segment_ids, segment_key
from campaigns.vocabulary import adopt
from engine.arrays import Floats
from inventory.models import Adoption, Traffic, UnknownValue

#: Of the values adopted together, this many of the commonest are moved. Counts teach the rest.
MAX_MOVED = 25
#: A value with less than this share of `other` is not moved.
MIN_SHARE = 0.005
#: History is split this far back, which is as far as the forecast's level remembers.
SPLIT_DAYS = 182
#: A value with no first day on record is taken to have been counted for this long.
ASSUMED_COUNTING = timedelta(days=30)

# The columns of a table of traffic.
_DAY, _SEGMENT, _VIEWS = 0, 3, 4


def adopt_with_traffic(name: str, values: Iterable[str]) -> Attribute:
    """List the values, and record how much of `other` requests with each of them have been.

    That can leave contracts short, so edits by staff run it inside `checked_change`.
    """
    with locked(TRAFFIC):
        before = set(
            AttributeValue.objects.filter(attribute__name=name).values_list("pk", flat=True)
        )
        attribute = adopt(name, values)
        new = {row.value: row for row in attribute.values.all() if row.pk not in before}
        seen = [row for row in UnknownValue.objects.filter(attribute=name) if row.value in new]
        for unknown in seen[:MAX_MOVED]:
            since = unknown.first_seen or unknown.last_seen - ASSUMED_COUNTING
            share = unknown.requests / max(_other_views(name, since), unknown.requests, 1)
            if share >= MIN_SHARE and _add_segments(name, unknown.value):
                Adoption.objects.create(value=new[unknown.value], date=clock.today(), share=share)
        return attribute


def split_other(table: Floats, *, past: bool) -> Floats:
    """Rows of day, first hour, hours, segment and page views, with adopted values set apart.

    A day that has the value already stays as it is, and so do `past` days after the adoption.
    """
    adoptions = list(Adoption.objects.select_related("value__attribute"))
    if not adoptions or not len(table):
        return table
    keys, table = _segment_keys(), table.copy()
    ids = {key: pk for pk, key in keys.items()}
    for adoption in adoptions:
        name, value = adoption.value.attribute.name, adoption.value.value
        twins = np.zeros(max(keys) + 1, dtype=np.int64)
        for pk, twin in _twins(keys, name, value).items():
            twins[pk] = ids.get(twin, 0)
        day, segment = table[:, _DAY], table[:, _SEGMENT].astype(np.int64)
        has_it = np.isin(segment, [pk for pk, key in keys.items() if (name, value) in key])
        split = (twins[segment] > 0) & ~np.isin(day, day[has_it])
        if past:
            split &= day <= adoption.date.toordinal()
            split &= day > day[split].max(initial=0) - SPLIT_DAYS
        moved = table[split]
        moved[:, _SEGMENT] = twins[segment[split]]
        moved[:, _VIEWS] *= adoption.share
        table[split, _VIEWS] *= 1 - adoption.share
        table = np.concatenate([table, moved])
    return table


def _other_views(name: str, since: date) -> float:
    """The measured page views that had no listed value, less those of values adopted since."""
    value_of = {pk: dict(key).get(name, OTHER) for pk, key in _segment_keys().items()}
    adopted = list(Adoption.objects.filter(value__attribute__name=name).select_related("value"))
    rows = Traffic.objects.filter(source=Traffic.Source.MEASURED, date__gte=since)
    views: dict[date, Counter[str]] = defaultdict(Counter)
    for day, segment, total in rows.values_list("date", "segment_id").annotate(Sum("pageviews")):
        views[day][value_of[segment]] += int(total)
    left = 0.0
    for day, by_value in views.items():
        # On the day of its adoption, a value is counted first as `other` and then as itself.
        later = [adoption for adoption in adopted if day <= adoption.date]
        unlisted = by_value[OTHER] + sum(by_value[adoption.value.value] for adoption in later)
        left += unlisted * prod(1 - adoption.share for adoption in later)
    return left


def _add_segments(name: str, value: str) -> bool:
    """Store the segments that the value's traffic goes to, if there are any and they have room."""
    twins = _twins(_segment_keys(), name, value).values()
    return Segment.objects.count() + len(twins) <= MAX_SEGMENTS and bool(segment_ids(twins))


def _twins(keys: dict[int, SegmentKey], name: str, value: str) -> dict[int, SegmentKey]:
    """By the id of each segment where `name` is `other`, the same segment with `value`."""
    others = ((pk, key) for pk, key in keys.items() if (name, OTHER) in key)
    return {pk: segment_key({**dict(key), name: value}) for pk, key in others}


def _segment_keys() -> dict[int, SegmentKey]:
    rows = Segment.objects.order_by().values_list("pk", "placement__name", "values")
    return {pk: segment_key({PLACEMENT: name, **v} if name else v) for pk, name, v in rows}
