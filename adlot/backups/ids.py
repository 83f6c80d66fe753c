"""Keeps a restored site from using an id again that was given out after its backup.

Tracking links and API clients hold such ids, and the database that knew them may be lost. So
new ids start at the number of seconds since `_EPOCH`, which is past those of any site that has
added less than a row a second to a table since it was set up or last restored.
"""

from collections.abc import Mapping
from datetime import UTC, datetime

from django.apps import apps
from django.db import DatabaseError, connection

from campaigns import clock

#: Django's own tables have 32-bit ids, which this leaves room for until 2093.
_EPOCH = datetime(2025, 1, 1, tzinfo=UTC)

_SEQUENCES = """
    SELECT owner.relname, s.seqrelid FROM pg_sequence s
    JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = s.seqrelid
    JOIN pg_class owner ON owner.oid = refobjid AND pg_table_is_visible(owner.oid)
    WHERE refclassid = 'pg_class'::regclass AND owner.relname = ANY(%s)
"""


def last_ids() -> dict[str, int]:
    """By table, the highest id that was ever given out. Empty if the database cannot tell."""
    try:
        with connection.cursor() as cursor:
            if connection.vendor == "sqlite":
                return dict(cursor.execute("SELECT name, seq FROM sqlite_sequence"))
            last = "COALESCE(pg_sequence_last_value(seqrelid), 0)"
            cursor.execute(f"SELECT relname, {last} FROM ({_SEQUENCES}) s", [_numbered_tables()])
            return dict(cursor.fetchall())
    except DatabaseError:
        return {}


def skip_used_ids(replaced: Mapping[str, int]) -> None:
    """Move every table's next id past the clock, and past the `last_ids` of the site `replaced`."""
    seconds, own = int((clock.now() - _EPOCH).total_seconds()), last_ids()
    with connection.cursor() as cursor:
        for table in _numbered_tables():
            last = max(seconds, own.get(table, 0), replaced.get(table, 0))
            if connection.vendor == "sqlite":
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
            else:
                move = f"SELECT setval(seqrelid, %s) FROM ({_SEQUENCES}) s"
                cursor.execute(move, [last, [table]])


def _numbered_tables() -> list[str]:
    models = apps.get_models(include_auto_created=True)
    return sorted({m._meta.db_table for m in models if m._meta.managed and m._meta.auto_field})
