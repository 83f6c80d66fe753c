"""Rows to and from lines of JSON, a batch at a time, in a form that no database owns."""

import json
from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import IO, Any

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from campaigns.counters import VALUES_AT_ONCE

Table = type[models.Model]


def tables_after(migrations: Iterable[Sequence[str]]) -> dict[str, Table]:
    """The models as those migrations leave them, which may be older than the code, by table."""
    state = MigrationLoader(None).project_state([(app, name) for app, name in migrations])
    found = state.apps.get_models(include_auto_created=True)
    return {m._meta.db_table: m for m in found if m._meta.managed and not m._meta.proxy}


def columns_of(table: Table) -> list[str]:
    return [field.attname for field in table._meta.concrete_fields]


def write_rows(table: Table, file: IO[bytes]) -> int:
    rows = table._base_manager.order_by("pk").values_list(*columns_of(table))
    encoder, size, count = json.JSONEncoder(default=_as_text), _batch_size(table), 0
    stream = rows.iterator(chunk_size=size)
    while batch := list(islice(stream, size)):
        file.write("".join(f"{encoder.encode(row)}\n" for row in batch).encode())
        count += len(batch)
    return count


def read_rows(table: Table, columns: list[str], file: Iterable[bytes]) -> int:
    """Insert the rows of `file` into `table`, and return how many.

    It uses plain SQL, because saving models would rewrite automatic dates and add history.
    """
    by_name = {field.attname: field for field in table._meta.concrete_fields}
    fields = [by_name[name] for name in columns]
    quote = connection.ops.quote_name
    name, listed = quote(table._meta.db_table), ", ".join(quote(str(f.column)) for f in fields)
    insert = f"INSERT INTO {name} ({listed}) VALUES "
    marks, loaders = f"({', '.join(['%s'] * len(fields))})", [_loader(field) for field in fields]
    size = min(_batch_size(table), VALUES_AT_ONCE // len(fields))
    lines, count = iter(file), 0
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {name}")  # A migration may have added rows.
        while batch := [json.loads(line) for line in islice(lines, size)]:
            values = [load(v) for row in batch for load, v in zip(loaders, row, strict=True)]
            cursor.execute(insert + ", ".join([marks] * len(batch)), values)
            count += len(batch)
    return count


def _as_text(value: object) -> str:
    """A value that JSON lacks, as text. Django's own encoder would cut times to milliseconds."""
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _loader(field: "models.Field[Any, Any]") -> Callable[[Any], Any]:
    if isinstance(field, models.IntegerField | models.CharField | models.TextField):
        return lambda value: value
    return lambda value: field.get_db_prep_save(field.to_python(value), connection)


def _batch_size(table: Table) -> int:
    bulky = any(isinstance(field, models.BinaryField) for field in table._meta.concrete_fields)
    return 4 if bulky else 2000
