"""The threads that keep a web process's ad server in step with the database.

Each has one job, so a write that waits for a lock delays neither a pause nor the request counts.
"""

import logging
import threading
import time
from collections.abc import Callable

from django.db import Error as DatabaseError

from campaigns.timeouts import PAGE, limited
from serving.connections import freshen_connection
from serving.decision.server import AdServer

logger = logging.getLogger(__name__)

INTERVAL = 1.0
#: The least time between two renewals, however fast a lease runs down.
_BREATHER = 0.05
#: How long starting and stopping wait for the database.
_PATIENCE = 3.0


class Background:
    def __init__(self, server: AdServer) -> None:
        self._server = server
        self._stopping = threading.Event()
        self._refreshed, self._synced = threading.Event(), threading.Event()
        self._writer = threading.Thread(target=self._write, name="adlot-sync", daemon=True)
        self._failing: set[str] = set()

    def start(self) -> None:
        """Start the threads.

        Returns once there are ads to serve, or the database has had its chance.
        """
        threading.Thread(target=self._read, name="adlot-refresh", daemon=True).start()
        self._writer.start()
        threading.Thread(target=self._flush, name="adlot-flush").start()
        self._refreshed.wait(10 * _PATIENCE)
        self._synced.wait(_PATIENCE)

    def _read(self) -> None:
        while not self._stopping.is_set():
            if self._attempt("read the schedule", self._server.refresh):
                self._server.allowance.running_low.set()  # There may be a new contract.
            self._refreshed.set()
            time.sleep(INTERVAL)

    def _write(self) -> None:
        wake = self._server.allowance.running_low
        while not self._stopping.is_set():
            wake.clear()
            self._attempt("store events", self._server.sync)
            self._synced.set()
            time.sleep(_BREATHER)
            wake.wait(INTERVAL - _BREATHER)
        self._attempt("store events", lambda: self._server.sync(release=True))

    def _flush(self) -> None:
        """Spool the request counts at intervals, and once more at exit.

        Not a daemon, so it outlives the main thread. Forked workers skip `atexit`.
        """
        main = threading.main_thread()
        while main.is_alive():
            main.join(INTERVAL)
            self._attempt("keep the request counts", self._server.flush)
        self._stopping.set()
        self._server.allowance.running_low.set()
        self._writer.join(_PATIENCE)

    def _attempt(self, job: str, work: Callable[[], object]) -> object:
        """The result of `work`, or `None` if it fails.

        Whatever goes wrong, the thread goes on. A run of failures is logged once.
        """
        try:
            with limited(PAGE):  # A lease runs down while its renewal waits.
                freshen_connection()
                result = work()
        except Exception as error:
            if job not in self._failing:
                unexpected = not isinstance(error, DatabaseError)
                logger.error("Cannot %s; still trying: %s", job, error, exc_info=unexpected)
            self._failing.add(job)
            return None
        if job in self._failing:
            self._failing.remove(job)
            logger.info("Able to %s again.", job)
        return result
