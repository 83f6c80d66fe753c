"""Mixed load on a real `serve` with the demo's book. Linux only; all traffic stays on loopback.

    python -m benchmarks.soak [--postgres] [--minutes 10] [--rate 50]

It fails on a 5xx, a logged error, a count that differs from the clients', or growing memory.
"""

import sys
import time
from argparse import ArgumentParser
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from statistics import mean, quantiles
from tempfile import TemporaryDirectory

from benchmarks.soak_clients import Ledger, sell, visit
from tests.sites import REDIS, Server, Site, postgres_database, wait_for

VISITORS = 4
#: From the middle fifth of the run, when every process has warmed up, to the last.
MAX_GROWTH = 1.10
SAMPLE_SECONDS = 2


class Gauge:
    """The memory of a server's processes, and their processor time since the gauge was made."""

    def __init__(self, site: Site, server: Server) -> None:
        self._site, self._server = site, server
        self.megabytes: list[float] = []
        self._cpu: dict[tuple[str, int], float] = {}
        self.sample()
        self._before = dict(self._cpu)

    def sample(self) -> None:
        children, kilobytes = self._server.children(), 0
        parts = {name: [pid] for name, pid in children.items()}
        parts["web server"] += self._server.descendants(children["web server"])
        if "DATABASE_URL" in self._site.environment:
            backends = "SELECT pid FROM pg_stat_activity WHERE datname = current_database()"
            parts["PostgreSQL"] = [pid for (pid,) in self._site.sql(backends)]
        for name, pids in parts.items():
            for pid in pids:
                with suppress(OSError):
                    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
                    self._cpu[name, pid] = sum(map(int, ticks)) / 100
                    if name in children:
                        memory = Path(f"/proc/{pid}/smaps_rollup").read_text()
                        kilobytes += int(memory.partition("Pss_Anon:")[2].split()[0])
        self.megabytes.append(kilobytes / 1024)

    def cpu_seconds(self) -> Counter[str]:
        totals: Counter[str] = Counter()
        for (name, pid), seconds in self._cpu.items():
            totals[name] += seconds - self._before.get((name, pid), 0)
        return totals


def stored_counts(site: Site) -> Counter[tuple[str, str]]:
    counts: Counter[tuple[str, str]] = Counter()
    counts["requests", ""] = int(
        site.sql("SELECT sum(filled + unfilled) FROM inventory_fill")[0][0]
    )
    for name, impressions, clicks in site.sql(
        "SELECT name, sum(d.impressions), sum(d.clicks) FROM campaigns_delivery d "
        "JOIN campaigns_contract c ON c.id = d.contract_id GROUP BY name"
    ):
        counts["impressions", name], counts["clicks", name] = int(impressions), int(clicks)
    return counts


def demo_site(stack: ExitStack, postgres: bool) -> Site:
    folder = Path(stack.enter_context(TemporaryDirectory()))
    demo = Site(Site(folder / "home").json("demo", "--no-serve")["home"], ADLOT_LOG_LEVEL="info")
    if not postgres:
        return demo
    demo.run("backup", folder / "demo.zip")
    url = stack.enter_context(postgres_database())
    site = Site(folder / "moved", DATABASE_URL=url, REDIS_URL=REDIS)
    site.run("restore", folder / "demo.zip")
    return site


def soak(site: Site, server: Server, seconds: float, rate: float) -> list[str]:
    """Print the figures, and return what went wrong."""
    token = site.json("api_token", "create", "demo")["token"]
    wait_for(lambda: server.get("/healthz").status == 200)
    before, gauge = stored_counts(site), Gauge(site, server)
    with ThreadPoolExecutor(VISITORS + 2) as pool:
        clients: list[Future[Ledger]] = [
            *(
                pool.submit(visit, server.port, n, rate / VISITORS, seconds)
                for n in range(VISITORS)
            ),
            pool.submit(sell, server.port, token, seconds),
        ]
        backup = pool.submit(lambda: time.sleep(seconds / 2) or site.json("backup", site.home))
        while not all(client.done() for client in clients):
            time.sleep(SAMPLE_SECONDS)
            gauge.sample()
    ledgers = [client.result() for client in clients]
    sent = sum((ledger.counts for ledger in ledgers), Counter())
    statuses = sum((ledger.statuses for ledger in ledgers), Counter())
    with suppress(TimeoutError):
        wait_for(lambda: stored_counts(site) == before + sent, 120)
    exact = stored_counts(site) == before + sent
    gauge.sample()

    fifth = len(gauge.megabytes) // 5
    memory = [mean(gauge.megabytes[n * fifth : (n + 1) * fifth]) for n in range(5)]
    waits = quantiles([s for ledger in ledgers for s in ledger.decision_seconds], n=100)
    beacons = sum(ledger.beacons for ledger in ledgers)
    errors = [r["message"] for r in server.records() if r["level"] in ("error", "critical")]
    for kind in ("requests", "impressions", "clicks"):
        print(f"{kind}: {sum(n for (k, _), n in sent.items() if k == kind):,}")
    print(f"beacons, with house ads: {beacons:,}; statuses: {dict(sorted(statuses.items()))}")
    print(f"schedule runs: {site.sql('SELECT status, count(*) FROM scheduling_run GROUP BY 1')}")
    print(f"backup at half time: {backup.result()['rows']:,} rows")
    print(f"decision: median {waits[49] * 1000:.1f} ms, p99 {waits[98] * 1000:.0f} ms")
    print(f"memory by fifth of the run: {', '.join(f'{mb:.0f}' for mb in memory)} MB")
    for name, used in gauge.cpu_seconds().items():
        print(f"processor, {name}: {used:.1f} s, {used / beacons * 1e6:,.0f} µs a beacon")
    print(f"storage: {event_bytes(site) / beacons:.0f} bytes a beacon")
    faults = {
        "the counts differ from the clients'": not exact,
        "a request got a 5xx": max(statuses) >= 500,
        "nothing was booked": not statuses[201],
        "memory grew": memory[4] > MAX_GROWTH * memory[2],
        f"errors were logged: {errors[:3]}": errors,
    }
    return [fault for fault, found in faults.items() if found]


def event_bytes(site: Site) -> int:
    if "DATABASE_URL" in site.environment:
        return int(site.sql("SELECT pg_total_relation_size('serving_event')")[0][0])
    parts = "SELECT name FROM sqlite_master WHERE tbl_name = 'serving_event'"
    return int(site.sql(f"SELECT sum(pgsize) FROM dbstat WHERE name IN ({parts})")[0][0])


def main() -> None:
    parser = ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--postgres", action="store_true", help="With Redis; else SQLite.")
    parser.add_argument("--minutes", type=float, default=10, help="Half a minute or more.")
    parser.add_argument("--rate", type=float, default=50, help="Decisions a second, at most.")
    options = parser.parse_args()
    with ExitStack() as stack:
        site = demo_site(stack, options.postgres)
        server = site.serve("--workers", "2")
        stack.callback(server.stop)
        faults = soak(site, server, 60 * max(options.minutes, 0.5), options.rate)
    if faults:
        sys.exit(f"Failed: {'; '.join(faults)}.")
    print("Passed: no 5xx, no error logged, flat memory and exact counts.")


if __name__ == "__main__":
    main()
