"""Writes rows of counts in bulk."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import islice
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Model, QuerySet

Counted = TypeVar("Counted", bound=Model)

_BATCH = 500
VALUES_AT_ONCE = 999  # What any SQLite takes in one statement.


def accumulate(
    stored: QuerySet[Counted], rows: Iterable[Counted], key: Sequence[str], counts: Sequence[str]
) -> None:
    """Add the fields `counts` of unsaved `rows` to the `stored` rows that have the same `key`.

    `stored` must hold at least all such rows, and the caller a lock that keeps other writers out.
    """
    sums: dict[tuple[object, ...], Counted] = {}
    for row in rows:
        values = {field: getattr(row, field) for field in key}
        total = sums.get(identity := tuple(values.values()))
        if total is None:
            total = sums[identity] = stored.model(**values, **dict.fromkeys(counts, 0))
        _add(total, counts, [getattr(row, field) for field in counts])
    for pk, *fields in stored.values_list("pk", *key, *counts):
        if total := sums.get(tuple(fields[: len(key)])):
            total.pk = pk
            _add(total, counts, fields[len(key) :])
    stored.bulk_create(
        list(sums.values()),
        update_conflicts=True,
        unique_fields=["pk"],
        update_fields=counts,
        batch_size=_BATCH,
    )


def insert(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Insert `rows` in plain SQL: a million model instances would take most of an import's time."""
    head = f"INSERT INTO {model._meta.db_table} ({', '.join(columns)}) VALUES "
    one_row = f"({', '.join(['%s'] * len(columns))})"
    adapt, remaining = connection.ops.adapt_datefield_value, iter(rows)
    with connection.cursor() as cursor:
        while batch := list(islice(remaining, VALUES_AT_ONCE // len(columns))):
            values: list[Any] = [adapt(v) if type(v) is date else v for row in batch for v in row]
            cursor.execute(head + ", ".join([one_row] * len(batch)), values)


def _add(total: Model, counts: Sequence[str], amounts: Sequence[int]) -> None:
    for field, amount in zip(counts, amounts, strict=True):
        setattr(total, field, getattr(total, field) + amount)
