"""Stopping work that only reads, once nobody waits for its answer."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

#: The key in a WSGI environ of a function that tells whether the client has stopped waiting.
CLIENT_LEFT = "adlot.client_left"

_is_abandoned: ContextVar[Callable[[], bool] | None] = ContextVar("is_abandoned", default=None)


class Abandoned(Exception):
    """Nobody waits for the answer."""


@contextmanager
def abandoned_when(is_abandoned: Callable[[], bool] | None) -> Iterator[None]:
    """Within this, `stop_if_abandoned` raises as soon as `is_abandoned` is true."""
    token = _is_abandoned.set(is_abandoned)
    try:
        yield
    finally:
        _is_abandoned.reset(token)


def stop_if_abandoned() -> None:
    """Call this between long steps. Outside `abandoned_when` it does nothing."""
    if (is_abandoned := _is_abandoned.get()) and is_abandoned():
        raise Abandoned
