"""The few places where an ad request needs something that can hang, and what happens there.

Code calls `about_to_use` first. On an ordinary thread that does nothing. On an event loop it ends
the attempt, and `Lanes` makes another on a thread.
"""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from enum import Enum
from typing import TypeVar

from django.db import OperationalError

Result = TypeVar("Result")


class Resource(Enum):
    DATABASE = "database"
    STORAGE = "storage"


class StorageTimeout(TimeoutError):
    """The storage of creatives has not answered in time."""


class _MustWait(Exception):
    def __init__(self, resource: Resource) -> None:
        self.resource = resource


_THREADS = {Resource.DATABASE: 2, Resource.STORAGE: 8}

_instead: ContextVar[Callable[[Resource], Exception] | None] = ContextVar("instead", default=None)


def about_to_use(resource: Resource) -> None:
    """Call this before anything is counted, since the request may be answered anew."""
    if error := _instead.get():
        raise error(resource)


class Lanes:
    """Threads for each resource, so that one that hangs holds up only those who need it."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._pools = {r: ThreadPoolExecutor(n, f"adlot-{r.value}") for r, n in _THREADS.items()}
        self._free = {r: asyncio.Semaphore(n) for r, n in _THREADS.items()}

    def run(self, work: Callable[[], Result]) -> Result | Awaitable[Result]:
        """The result at once or, if `work` needs a resource, within the time limit."""
        try:
            return _barred(work, _MustWait)
        except _MustWait as need:
            return self._on_a_thread(work, need.resource)

    async def _on_a_thread(self, work: Callable[[], Result], resource: Resource) -> Result:
        """When the time is up, `work` is done as if the resource were down."""
        free = self._free[resource]
        try:
            async with asyncio.timeout(self._seconds):
                await free.acquire()
                done = asyncio.get_running_loop().run_in_executor(self._pools[resource], work)
                done.add_done_callback(lambda _: free.release())
                return await asyncio.shield(done)
        except TimeoutError:
            return _barred(work, _no_answer)


def _barred(work: Callable[[], Result], error: Callable[[Resource], Exception]) -> Result:
    token = _instead.set(error)
    try:
        return work()
    finally:
        _instead.reset(token)


def _no_answer(resource: Resource) -> Exception:
    kind = OperationalError if resource is Resource.DATABASE else StorageTimeout
    return kind(f"The {resource.value} has not answered in time.")
