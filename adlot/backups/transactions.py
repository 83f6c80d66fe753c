"""Reading a database as of one moment, and replacing one whole or not at all."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from django.db import connection, transaction


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the whole database as of one moment, holding up no writer.

    Django's `atomic` would hold them up, because it takes SQLite's write lock.
    """
    mode = "DEFERRED" if connection.vendor == "sqlite" else "ISOLATION LEVEL REPEATABLE READ"
    with connection.cursor() as cursor:
        cursor.execute(f"BEGIN {mode}")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


@contextmanager
def replacement() -> Iterator[None]:
    """Build a new database in place of the present one.

    Inside, the database has no tables. What is built there takes effect only on success.
    """
    with _in_another_file() if connection.vendor == "sqlite" else _in_one_transaction():
        yield


@contextmanager
def _in_one_transaction() -> Iterator[None]:
    with transaction.atomic():
        tables = [*connection.introspection.django_table_names(), "django_migrations"]
        with connection.cursor() as cursor:
            listed = ", ".join(map(connection.ops.quote_name, tables))
            cursor.execute(f"DROP TABLE IF EXISTS {listed} CASCADE")
        yield


@contextmanager
def _in_another_file() -> Iterator[None]:
    """Build in a new file and swap it in, as Django cannot migrate SQLite inside a transaction."""
    real = Path(connection.settings_dict["NAME"])
    with TemporaryDirectory(dir=real.parent, prefix=".restoring-") as folder:
        draft = Path(folder, real.name)
        draft.touch(0o600)
        connection.close()
        connection.settings_dict["NAME"] = str(draft)
        try:
            yield
        finally:
            connection.close()
            connection.settings_dict["NAME"] = str(real)
        try:
            with closing(sqlite3.connect(draft)) as new, closing(sqlite3.connect(real)) as old:
                new.backup(old)
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode not in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise
            for suffix in ("-wal", "-shm"):
                Path(f"{real}{suffix}").unlink(missing_ok=True)
            draft.replace(real)
