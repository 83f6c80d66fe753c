"""Adlot behind a PgBouncer in transaction mode, which gives each transaction another session."""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from getpass import getuser
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlsplit

import psycopg
import pytest

from tests.serving.test_faults import SEED
from tests.sites import free_port, wait_for

PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")

READS_AND_LOCKS = """
from django.db import connection
from campaigns.locks import INVENTORY, locked
from inventory.models import Traffic

rows = Traffic.objects.order_by("pk")
assert len(rows) > 3
assert list(rows.iterator(chunk_size=1)) == list(rows)
with locked(INVENTORY), connection.cursor() as cursor:
    assert connection.chunked_cursor().name
    print(cursor.execute("SHOW idle_in_transaction_session_timeout").fetchone()[0])
"""


@contextmanager
def pooled(url):
    """The address of the same database through a PgBouncer of the test's own."""
    parts, port = urlsplit(url), free_port()
    user = parts.username or getuser()
    password = f"password={parts.password}" if parts.password else ""
    with TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        settings = Path(folder, "pgbouncer.ini")
        settings.write_text(
            f"[databases]\n* = host={parts.hostname} port={parts.port or 5432} user={user} "
            f"{password}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n"
            "unix_socket_dir =\nauth_type = any\npool_mode = transaction\nserver_round_robin = 1\n"
        )
        not_root = ["--user", "nobody"] if os.getuid() == 0 else []
        with subprocess.Popen([PGBOUNCER, "--quiet", *not_root, settings]) as pooler:
            try:
                wait_for(lambda: is_open(port))
                address = f"postgres://{user}@127.0.0.1:{port}{parts.path}"
                with ExitStack() as sessions:  # So that there are several to take turns.
                    for _ in range(3):
                        sessions.enter_context(psycopg.connect(address)).execute("SELECT 1")
                yield address
            finally:
                pooler.terminate()


def is_open(port):
    with socket.socket() as trial:
        return trial.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.services
def test_a_site_books_schedules_backs_up_and_restores_through_a_pooler(postgres_site, tmp_path):
    assert PGBOUNCER, "Install PgBouncer."
    site = postgres_site

    with pooled(site.environment["DATABASE_URL"]) as address:
        site.environment["DATABASE_URL"] = address
        assert site.python(SEED + READS_AND_LOCKS).endswith("40s")
        rows = site.json("backup", tmp_path / "site.zip")["rows"]
        assert site.json("restore", tmp_path / "site.zip", "--overwrite")["rows"] == rows
        assert site.sql("SELECT count(*) FROM campaigns_contract") == [(2,)]
