"""How long anything waits for the database, and what people are told when that runs out."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from django.conf import settings
from django.db import connection


class Limits(NamedTuple):
    """PostgreSQL's time limits, as multiples of `ADLOT_DATABASE_TIMEOUT`. Zero is no limit.

    `lock` is under half of `idle`, as a row's lock can take two waits. So the waiters of a node
    that has gone silent leave the queue before they could inherit the lock.
    """

    #: Waiting for another transaction.
    lock: float
    #: Saying nothing inside a transaction, after which the server ends it.
    idle: float
    statement: float

    def in_seconds(self) -> "Limits":
        return Limits(*(part * settings.ADLOT_DATABASE_TIMEOUT for part in self))


#: Tasks and commands.
USUAL = Limits(lock=0.375, idle=1, statement=15)
#: Web processes, where somebody is waiting for the answer.
PAGE = USUAL._replace(statement=1)
#: Under a lock that serving needs.
BRIEF = Limits(lock=0.1, idle=0.25, statement=1)
#: Backups and migrations, which take as long as the site is large.
UNLIMITED = Limits(0, 0, 0)

_limits = ContextVar("limits", default=USUAL)

_BUSY = "Another change, such as a large import, has kept the database busy for too long."
#: By PostgreSQL's SQLSTATE or SQLite's name for the error.
_CAUSES = {
    "55P03": _BUSY,
    "SQLITE_BUSY": _BUSY,
    "57014": "The database took too long over this.",
    "25P03": "This took longer than ADLOT_DATABASE_TIMEOUT allows, and the database undid it.",
}


def current_limits() -> Limits:
    """The limits in force, in seconds."""
    return _limits.get().in_seconds()


@contextmanager
def limited(limits: Limits) -> Iterator[None]:
    """Work under other limits. A transaction that is open already keeps them until it ends."""
    before = _limits.set(limits)
    try:
        if connection.in_atomic_block and hasattr(connection, "limit_transaction"):
            connection.limit_transaction()
        yield
    finally:
        _limits.reset(before)


def known_cause(error: BaseException) -> str:
    """Which limit ran out and what to do about it, or "" if the error is of another kind."""
    link: BaseException | None = error
    while link:  # A rollback that fails in its turn hides the first error.
        code = getattr(link, "sqlstate", None) or getattr(link, "sqlite_errorname", "")
        if cause := _CAUSES.get(str(code)):
            return f"{cause} Nothing was saved. Try again in a moment."
        link = link.__cause__ or link.__context__
    return ""


def explain(error: BaseException) -> str:
    """Why the database failed, whether anything was saved, and what to do, in a seller's words."""
    return known_cause(error) or (
        "The database is not answering, or has a fault that Adlot’s log names. Try again in a "
        "moment. If you were saving something, first check whether it is there."
    )
