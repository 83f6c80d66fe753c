"""Keeping child processes running, and leaving none behind."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

log = logging.getLogger(__name__)

_TICK_SECONDS = 0.2
_FIRST_DELAY, _LONGEST_DELAY = 0.5, 30.0


class Child:
    """A command in a process group of its own, so that its descendants can be ended with it."""

    def __init__(self, name: str, command: Sequence[str], environment: Mapping[str, str]) -> None:
        self.name = name
        self._command = command
        self._environment = environment
        self._process: subprocess.Popen[bytes] | None = None
        self._start_at = 0.0
        self._delay = _FIRST_DELAY

    def keep_running(self) -> None:
        """Start it if it is due. One that keeps dying waits twice as long each time."""
        now = time.monotonic()
        if self._process is None:
            if now >= self._start_at:
                self._start_at = now
                self._start()
        elif (status := self._process.poll()) is not None:
            self.finish(now)
            if now - self._start_at > _LONGEST_DELAY:
                self._delay = _FIRST_DELAY
            log.error(
                "%s ended with status %s. Restarting it in %g s.",
                *(self.name, status, self._delay),
                extra={"child": self.name, "status": status},
            )
            self._start_at = now + self._delay
            self._delay = min(2 * self._delay, _LONGEST_DELAY)

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def finish(self, deadline: float) -> None:
        """Wait until `deadline` at most, then kill whatever is left of its group."""
        if process := self._process:
            self._process = None
            with process:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(max(deadline - time.monotonic(), 0))
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)

    def _start(self) -> None:
        self._process = subprocess.Popen(
            self._command,
            env=self._environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,  # Only banners go there; logs go to standard error.
            start_new_session=True,
        )
        pid = self._process.pid
        log.info(
            "Started %s as process %s.", self.name, pid, extra={"child": self.name, "pid": pid}
        )


def supervise(children: Sequence[Child], grace: float, on_tick: Callable[[], None]) -> None:
    """Run `children` until SIGINT, SIGTERM or SIGHUP, then give them `grace` seconds to stop."""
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
            deadline = time.monotonic() + grace
            for child in children:
                child.finish(deadline)


@contextmanager
def _stop_signals() -> Iterator[list[int]]:
    received: list[int] = []
    numbers = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # Under nohup it stays ignored.
        numbers.append(signal.SIGHUP)
    before = {n: signal.signal(n, lambda number, _: received.append(number)) for n in numbers}
    try:
        yield received
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
