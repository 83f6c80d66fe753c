"""Faults of the soak that never end by themselves. Each fails unless the site gets over it."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager

from adlot.celery import IDLE_LIMIT
from benchmarks.soak_faults import Rig
from tests import silent_node as node
from tests.sites import wait_for

#: In seconds.
RECOVERY = 60


@contextmanager
def silent_node(rig: Rig) -> Iterator[None]:
    """Another node stops for good, with the locks of booking, counting and serving."""
    with node.silent_node(rig.site, "inventory", "counts", "events"):
        _await_roll_ups(rig, RECOVERY)
        yield


@contextmanager
def silent_redis(rig: Rig) -> Iterator[None]:
    """The open connections to Redis are never heard from again."""
    rig.broker.lose_connections()
    _await_roll_ups(rig, RECOVERY)
    yield


@contextmanager
def frozen_worker(rig: Rig) -> Iterator[None]:
    """The worker that counts stops wherever it is. This outlasts its turn, so it comes last."""
    os.kill(rig.server.children()["quick worker"], signal.SIGSTOP)
    yield
    _await_roll_ups(rig, IDLE_LIMIT + RECOVERY)


def _await_roll_ups(rig: Rig, seconds: float) -> None:
    """Return after two more roll-ups, since one may have been under way."""
    seen = set()

    def counting_resumed() -> bool:
        seen.update(rig.site.sql("SELECT caught_up FROM serving_progress"))
        return len(seen) > 2

    wait_for(counting_resumed, seconds)
