"""Decisions a second in one web process, beside a bare Django view in the same process.

    python -m benchmarks.serving_speed [--database-url EMPTY_DATABASE]

Needs wrk and Linux. The loads take turns in short rounds, so other work slows them alike.
"""

import argparse
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import NamedTuple
from urllib.request import urlopen

import django
from django.core.management import call_command

BARE, DECISION, FULL = LOADS = ("bare Django view", "decision", "decision with its beacons")

_SCRIPT = """
local paths, follow, beacons, turn = {%s}, %s, {}, 0
pages = 0
function request()
  turn = turn + 1
  return wrk.format("GET", table.remove(beacons) or paths[turn %% #paths + 1])
end
function response(status, headers, body)
  if status ~= 200 then error("status " .. status) end
  if body:sub(1, 1) == "{" then pages = pages + 1 end
  for path in body:gmatch("/ads/v1/impression/[%%w_.-]+") do
    if follow then table.insert(beacons, path) end
  end
end
local only
function setup(thread) only = thread end
function done(summary, latency)
  print(only:get("pages"), summary.duration / 1e6, latency:percentile(99) / 1e3)
end
"""


class Round(NamedTuple):
    per_second: float
    per_cpu_second: float
    p99_ms: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--database-url", default="", help="Default: SQLite.")
    parser.add_argument("--contracts", type=int, default=200)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=3)
    options = parser.parse_args()
    with TemporaryDirectory() as folder:
        queries = _set_up(folder, options.database_url, options.contracts)
        scripts = {load: _script(Path(folder), load, queries) for load in LOADS}
        with _web_process() as (url, pid):
            _measure(url, pid, scripts[DECISION], 2)  # Warms the selectors.
            rounds = [
                {load: _measure(url, pid, scripts[load], options.seconds) for load in LOADS}
                for _ in range(options.rounds)
            ]
        _report(rounds)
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


def _script(folder: Path, load: str, queries: list[str]) -> Path:
    route = "/bare" if load == BARE else "/ads/v1/decision"
    paths = ", ".join(f'"{route}?{query}"' for query in queries)
    script = folder / f"{LOADS.index(load)}.lua"
    script.write_text(_SCRIPT % (paths, str(load == FULL).lower()))
    return script


@contextmanager
def _web_process() -> Iterator[tuple[str, int]]:
    """The address and the process id of one Granian worker, with as many threads as `serve`."""
    with socket.create_server(("127.0.0.1", 0)) as trial:
        port = trial.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    flags = f"--interface wsgi --port {port} --workers 1 --blocking-threads 8 --log-level error"
    command = [sys.executable, "-m", "granian", *flags.split()]
    with subprocess.Popen([*command, "benchmarks.serving_baseline:application"]) as server:
        try:
            while not _answers(url):
                if server.poll() is not None:
                    raise SystemExit("The web server did not start.")
                time.sleep(0.2)
            children = Path(f"/proc/{server.pid}/task/{server.pid}/children").read_text()
            yield url, max(map(int, children.split()), key=_cpu_seconds)
        finally:
            server.terminate()


def _answers(url: str) -> bool:
    with suppress(OSError), urlopen(f"{url}/bare", timeout=60):
        return True
    return False


def _cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def _measure(url: str, pid: int, script: Path, seconds: int) -> Round:
    """Load the server with wrk for one round.

    The CPU time includes the background threads, until they have stored the round's events.
    """
    before = _cpu_seconds(pid)
    command = ["wrk", "-t1", "-c16", f"-d{seconds}s", "-s", str(script), url]
    pages, duration, p99 = map(float, subprocess.check_output(command).splitlines()[-1].split())
    time.sleep(1.2)
    return Round(pages / duration, pages / (_cpu_seconds(pid) - before), p99)


def _report(rounds: list[dict[str, Round]]) -> None:
    print(
        f"{'medians':28}{'a second':>10}{'ratio':>7}{'a CPU second':>14}{'ratio':>7}{'p99 ms':>8}"
    )
    for load in LOADS:
        rate, cpu_rate, p99 = map(median, zip(*(each[load] for each in rounds), strict=True))
        ratio, cpu_ratio = (
            median(each[load][n] / each[BARE][n] for each in rounds) for n in (0, 1)
        )
        print(f"{load:28}{rate:10,.0f}{ratio:7.2f}{cpu_rate:14,.0f}{cpu_ratio:7.2f}{p99:8.1f}")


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
