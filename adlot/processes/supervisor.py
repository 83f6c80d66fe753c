"""Keeping child processes running, and leaving none behind."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.process import BaseProcess

from adlot.processes.deadline import Deadline

log = logging.getLogger(__name__)

#: How long a child may take to finish its work before it is killed.
GRACE_SECONDS = 8

_TICK_SECONDS = 0.2
_FIRST_DELAY, _LONGEST_DELAY = 0.5, 30.0
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)

# A forked child shares the loaded libraries, and so starts at once. Only on Linux is that safe.
_PROCESSES = (
    multiprocessing.get_context("fork")
    if sys.platform == "linux"
    else multiprocessing.get_context("spawn")
)


class Child:
    """A job in a process group of its own, so that its descendants can be ended with it.

    One that misses its `deadline` is killed and started again.
    """

    def __init__(
        self, name: str, job: Callable[[], None], deadline: Deadline | None = None
    ) -> None:
        self.name = name
        self._job = job
        self._deadline = deadline or Deadline()
        self._process: BaseProcess | None = None
        self._start_at = 0.0
        self._delay = _FIRST_DELAY

    def keep_running(self) -> None:
        """Start it if it is due. One that keeps dying waits twice as long each time."""
        now = time.monotonic()
        if self._process is None:
            if now >= self._start_at:
                self._start_at = now
                self._start()
        elif (status := self._process.exitcode) is not None:
            self.finish(now)
            if now - self._start_at > _LONGEST_DELAY:
                self._delay = _FIRST_DELAY
            message = "The %s ended with status %s. Restarting it in %g s."
            facts = {"child": self.name, "status": status}
            log.error(message, self.name, status, self._delay, extra=facts)
            self._start_at = now + self._delay
            self._delay = min(2 * self._delay, _LONGEST_DELAY)
        elif activity := self._deadline.missed():
            facts = {"child": self.name}
            log.error("The %s has been %s. Replacing it.", self.name, activity, extra=facts)
            self.finish(now)

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def finish(self, deadline: float) -> None:
        """Wait until `deadline` at most, then kill whatever is left of its group."""
        process, self._process = self._process, None
        if process and process.pid:
            process.join(max(deadline - time.monotonic(), 0))
            process.kill()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.join()
            process.close()

    def _start(self) -> None:
        self._deadline.clear()
        self._process = self._launch()

    def _launch(self) -> BaseProcess:
        process = _PROCESSES.Process(target=_live, args=(self._job, os.getpid()))
        process.start()
        facts = {"child": self.name, "pid": process.pid}
        log.info("Started the %s as process %s.", self.name, process.pid, extra=facts)
        return process


class Part(Child):
    """A child's own child. It stays in that one's group, and so ends with it."""

    def _launch(self) -> BaseProcess:
        process = _PROCESSES.Process(target=_live_in_group, args=(self._job,))
        process.start()
        return process


def supervise(children: Sequence[Child], on_tick: Callable[[], None]) -> None:
    """Run `children` until SIGINT, SIGTERM or SIGHUP."""
    with _stop_signals() as received:
        try:
            while not received:
                for child in children:
                    child.keep_running()
                on_tick()
                time.sleep(_TICK_SECONDS)
        finally:
            for child in children:
                child.ask_to_stop()
            deadline = time.monotonic() + GRACE_SECONDS
            for child in children:
                child.finish(deadline)


@contextmanager
def _stop_signals() -> Iterator[list[int]]:
    received: list[int] = []
    numbers = set(_STOP_SIGNALS)
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # As under nohup.
        numbers.remove(signal.SIGHUP)
    before = {n: signal.signal(n, lambda number, _: received.append(number)) for n in numbers}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _live_in_group(job: Callable[[], None]) -> None:
    _reset_signals()
    job()


def _reset_signals() -> None:
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)


def _live(job: Callable[[], None], supervisor: int) -> None:
    _reset_signals()
    os.setsid()
    # Only banners go to standard output, where they would spoil `--json`.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    threading.Thread(target=_stop_when_orphaned, args=(supervisor,), daemon=True).start()
    job()


def _stop_when_orphaned(supervisor: int) -> None:
    while os.getppid() == supervisor:
        time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    os.killpg(os.getpid(), signal.SIGKILL)
