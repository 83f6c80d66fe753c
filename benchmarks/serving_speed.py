"""Decisions a second in one ad process of `serve`, beside a bare Django view under WSGI.

    python -m benchmarks.serving_speed [--database-url EMPTY_DATABASE]

Needs wrk and Linux. The loads take turns in short rounds, so other work slows them alike.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from datetime import timedelta
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from threading import Event
from typing import NamedTuple
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import django
from django.core.management import call_command

from benchmarks.cpu import process_seconds
from tests.sites import ROOT, free_port, wait_for

BARE, VARIED, QUOTING = "bare Django view", "varied decision", "the same, with a seller quoting"
#: What `serving_load.lua` calls each.
LOADS = {
    BARE: "bare",
    "preflight": "preflight",
    "decision": "decision",
    "decision with its beacons": "beacons",
    VARIED: "varied",
    QUOTING: "varied",
}


class Round(NamedTuple):
    per_second: float
    per_cpu_second: float
    p99_ms: float


class Target(NamedTuple):
    url: str
    #: The process that answers.
    pid: int


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", default="", help="Default: SQLite.")
    parser.add_argument("--contracts", type=int, default=200)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=2)
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        queries = _set_up(folder, options.database_url, options.contracts)
        with ExitStack() as stack:
            bare, ads = stack.enter_context(_baseline()), stack.enter_context(_serve())
            seller = Seller(ads.url)

            def measure(load: str) -> Round:
                beside = seller.quoting if load == QUOTING else nullcontext
                target = bare if load == BARE else ads
                return _measure(target, [LOADS[load], *queries], options.seconds, beside)

            for load in LOADS:  # Warms the selectors and the book's flow.
                measure(load)
            rounds = [{load: measure(load) for load in LOADS} for _ in range(options.rounds)]
        _report(rounds, seller.waits)
        _time_the_roll_up()


def _set_up(home: str, database_url: str, contracts: int) -> list[str]:
    for name in [name for name in os.environ if name.startswith("ADLOT_")]:
        del os.environ[name]
    os.environ.update(
        DJANGO_SETTINGS_MODULE="adlot.settings",
        DATABASE_URL=database_url,
        ADLOT_HOME=home,
        ADLOT_SECRET_KEY=os.urandom(32).hex(),
        ADLOT_LOG_LEVEL="warning",
    )
    django.setup()
    from benchmarks.serving_site import build

    call_command("migrate", verbosity=0)
    return build(contracts)


class Seller:
    """Asks the API for one quote after another."""

    def __init__(self, url: str) -> None:
        from django.contrib.auth.models import User

        from desk.api.models import Token
        from desk.api.tokens import issue

        secret = issue(Token(user=User.objects.create_superuser("seller"), name="Benchmark"))
        self._url, self._headers = url, {"Authorization": f"Bearer {secret}"}
        self._rng = Random(1)
        self.waits: list[float] = []

    @contextmanager
    def quoting(self) -> Iterator[None]:
        done = Event()
        with ThreadPoolExecutor() as pool:
            work = pool.submit(self._quote_until, done)
            try:
                yield
            finally:
                done.set()
                work.result()

    def _quote_until(self, done: Event) -> None:
        from benchmarks.serving_site import ATTRIBUTES
        from campaigns import clock

        while not done.is_set():
            terms = {
                "start": clock.today(),
                "end": clock.today() + timedelta(self._rng.randint(3, 13)),
                "targeting": f"section={'|'.join(self._rng.sample(ATTRIBUTES['section'], 4))}",
                "impressions": 10**9,
            }
            address, asked = f"{self._url}/api/v1/availability/?{urlencode(terms)}", time.time()
            with urlopen(Request(address, headers=self._headers)):
                self.waits.append(time.time() - asked)


def _baseline() -> AbstractContextManager[Target]:
    """One Granian worker with 8 threads."""
    flags = "-m granian --interface wsgi --workers 1 --blocking-threads 8 --log-level error"
    return _running([*flags.split(), "benchmarks.serving_baseline:application"])


def _serve() -> AbstractContextManager[Target]:
    return _running([str(ROOT / "manage.py"), "serve", "--only", "web", "--workers", "1"])


@contextmanager
def _running(arguments: list[str]) -> Iterator[Target]:
    url = f"http://127.0.0.1:{(port := free_port())}"

    def answers() -> bool:
        if server.poll() is not None:
            raise SystemExit("The web server did not start.")
        with suppress(OSError), urlopen(f"{url}/ads/v1/tag.js", timeout=60):
            return True
        return False

    command = [sys.executable, *arguments, "--port", str(port)]
    # Linux shares busy cores out by session, and the children of `serve` have their own.
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True) as server:
        try:
            wait_for(answers, 120)
            yield Target(url, _first_leaf(server.pid))
        finally:
            server.terminate()


def _first_leaf(pid: int) -> int:
    """Granian's worker, or the ad process, which `serve` starts before the desk process."""
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return _first_leaf(int(children[0])) if children else pid


def _measure(
    target: Target,
    arguments: list[str],
    seconds: int,
    beside: Callable[[], AbstractContextManager[None]],
) -> Round:
    """Load the server with wrk for one round.

    The CPU time includes the background threads, until they have stored the round's events.
    """
    before, script = process_seconds(target.pid), Path(__file__).with_name("serving_load.lua")
    command = ["wrk", "-t1", "-c16", f"-d{seconds}s", "-s", str(script), target.url, "--"]
    with beside():
        output = subprocess.check_output([*command, *arguments])
    pages, duration, p99 = map(float, output.splitlines()[-1].split())
    time.sleep(1.2)
    return Round(pages / duration, pages / (process_seconds(target.pid) - before), p99)


def _report(rounds: list[dict[str, Round]], quotes: list[float]) -> None:
    print(
        f"{'medians':32}{'a second':>10}{'ratio':>7}{'a CPU second':>14}{'ratio':>7}{'p99 ms':>8}"
    )
    for load in LOADS:
        rate, cpu_rate, p99 = map(median, zip(*(each[load] for each in rounds), strict=True))
        ratio, cpu_ratio = (
            median(each[load][n] / each[BARE][n] for each in rounds) for n in (0, 1)
        )
        print(f"{load:32}{rate:10,.0f}{ratio:7.2f}{cpu_rate:14,.0f}{cpu_ratio:7.2f}{p99:8.1f}")
    slower = median(each[QUOTING].p99_ms / each[VARIED].p99_ms for each in rounds)
    print(
        f"Beside {len(quotes)} quotes of {median(quotes):.2f} s, p99 is {slower:.2f} times as long."
    )


def _time_the_roll_up() -> None:
    from serving.events.rollup import roll_up
    from serving.models import Event

    started, cpu = time.perf_counter(), time.process_time()
    roll_up()
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    events = Event.objects.filter(rolled_up=True).count()
    print(f"Rolled up {events:,} events in {seconds:.1f} s, {cpu:.1f} s of the worker's CPU.")


if __name__ == "__main__":
    main()
