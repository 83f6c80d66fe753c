import gc
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest
from django.db import OperationalError, connection

from campaigns.locks import EVENTS, locked
from serving.connections import freshen_connection


@pytest.mark.skipif(connection.vendor != "sqlite", reason="Only SQLite has this mutex.")
def test_collecting_a_failed_attempt_does_not_wait_for_the_next(transactional_db):
    failures, retrying = [], Event()

    def attempt(milliseconds, begins):
        freshen_connection()
        with connection.cursor() as cursor:
            cursor.execute(f"PRAGMA busy_timeout = {milliseconds}")
        begins.set()
        try:
            with locked(EVENTS):
                return True
        except OperationalError as error:
            failures.append(error)
            return False

    def store():
        with closing(connection):
            connection.ensure_connection()
            connection.close_at = None  # As in production, where connections last.
            return attempt(1, Event()), attempt(5000, retrying)

    with closing(sqlite3.connect(connection.settings_dict["NAME"])) as writer:
        writer.execute("BEGIN IMMEDIATE")
        with ThreadPoolExecutor() as pool:
            attempts = pool.submit(store)
            retrying.wait()
            time.sleep(0.2)
            failures.clear()
            gc.collect()  # On the event loop, at any allocation.
            writer.rollback()

    assert attempts.result() == (False, True)
