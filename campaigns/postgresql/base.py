"""Django's PostgreSQL backend, with a limit on every wait, directly or through PgBouncer."""

import time
from collections.abc import Generator
from contextlib import suppress
from typing import Any

import psycopg
from django.db.backends.postgresql import base
from psycopg.errors import IdleInTransactionSessionTimeout
from psycopg.pq import TransactionStatus

from campaigns.timeouts import Limits, current_limits, limited

#: Either end drops a connection whose other end has been gone for 25 seconds.
_KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}
_UNACKNOWLEDGED_MILLISECONDS = 25_000
#: The client waits this much longer than the server may work, so that the server's error is first.
_GRACE = 1.1
_CANCEL_SECONDS = 2
_HEALTH_CHECK = Limits(lock=0, idle=0, statement=0.125)


class _Overdue(psycopg.OperationalError):
    pass


class _Connection(psycopg.Connection[Any]):
    """A connection that gives up by its own clock.

    A frozen server enforces no timeout, and its kernel goes on answering keepalives.
    """

    def wait(self, gen: Any, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().wait(_within(current_limits().statement * _GRACE, gen), *args, **kwargs)
        except _Overdue:
            if psycopg.capabilities.has_cancel_safe():  # The older way can wait for ever.
                with suppress(psycopg.Error):
                    self.cancel_safe(timeout=_CANCEL_SECONDS)
            self.pgconn.finish()
            raise
        except IdleInTransactionSessionTimeout as error:
            # Psycopg files it under faults of the program, which nobody would try again.
            raise psycopg.OperationalError(str(error)) from error


def _within(seconds: float, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
    """Psycopg's `steps`, which it resumes at short intervals, cut off after `seconds` if not 0."""
    deadline, ready = time.monotonic() + seconds, None
    try:
        while True:
            ready = yield steps.send(ready)
            if seconds and not ready and time.monotonic() > deadline:
                raise _Overdue(f"no answer in {seconds:.0f} seconds")
    except StopIteration as end:
        return end.value


class DatabaseWrapper(base.DatabaseWrapper):
    _through_pooler = False

    def get_connection_params(self) -> dict[str, Any]:
        usual = {**_KEEPALIVES, "tcp_user_timeout": _UNACKNOWLEDGED_MILLISECONDS}
        return usual | super().get_connection_params()

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = super().get_new_connection(conn_params)
        connection.__class__ = _Connection  # Django has no option for the class.
        return connection

    def init_connection_state(self) -> None:
        super().init_connection_state()
        wanted = {f"tcp_{name}": value for name, value in _KEEPALIVES.items()}
        wanted["tcp_user_timeout"] = _UNACKNOWLEDGED_MILLISECONDS
        calls = ", ".join(f"set_config('{name}', '{n}', false)" for name, n in wanted.items())
        process, *_ = self.connection.execute(f"SELECT pg_backend_pid(), {calls}").fetchone()
        # A pooler greets its clients with a made-up process id.
        self._through_pooler = process != self.connection.info.backend_pid

    def limit_transaction(self) -> None:
        """Put the open transaction under the current limits.

        PgBouncer refuses them as options of a connection, and would mix up those of sessions.
        """
        names = ("lock", "idle_in_transaction_session", "statement")
        statements = (
            f"SET LOCAL {name}_timeout = {round(seconds * 1000)}"
            for name, seconds in zip(names, current_limits(), strict=True)
        )
        with self.wrap_database_errors:
            self.connection.execute("; ".join(statements))

    def _set_autocommit(self, autocommit: bool) -> None:
        super()._set_autocommit(autocommit)  # type: ignore[misc]
        if not autocommit:
            try:
                self.limit_transaction()
            except BaseException:
                self.close()  # Django would take it to be in autocommit still.
                raise

    def chunked_cursor(self) -> Any:
        """A cursor on the server, unless a pooler could give its next fetch to another session."""
        self.ensure_connection()
        between_transactions = self.connection.info.transaction_status == TransactionStatus.IDLE
        if self._through_pooler and between_transactions:
            return self.cursor()
        return super().chunked_cursor()

    def is_usable(self) -> bool:
        if self.in_atomic_block:
            return super().is_usable()
        with limited(_HEALTH_CHECK):
            return super().is_usable()
