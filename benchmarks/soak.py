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
from statistics import quantiles
from tempfile import TemporaryDirectory

from benchmarks.soak_clients import Ledger, sell, visit
from benchmarks.soak_gauge import Gauge
from tests.sites import REDIS, Server, Site, postgres_database, wait_for

VISITORS = 4
#: Of each part, from the middle fifth of the run, when it has warmed up, to the last.
MAX_GROWTH = 1.10
SAMPLE_SECONDS = 2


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

    memory = gauge.megabytes_by_fifth()
    waits = quantiles([s for ledger in ledgers for s in ledger.decision_seconds], n=100)
    beacons = sum(ledger.beacons for ledger in ledgers)
    errors = [r["message"] for r in server.records() if r["level"] in ("error", "critical")]
    for kind in ("requests", "impressions", "clicks"):
        print(f"{kind}: {sum(n for (k, _), n in sent.items() if k == kind):,}")
    print(f"beacons, with house ads: {beacons:,}; statuses: {dict(sorted(statuses.items()))}")
    print(f"schedule runs: {site.sql('SELECT status, count(*) FROM scheduling_run GROUP BY 1')}")
    print(f"backup at half time: {backup.result()['rows']:,} rows")
    print(f"decision: median {waits[49] * 1000:.1f} ms, p99 {waits[98] * 1000:.0f} ms")
    for name, fifths in memory.items():
        print(f"memory by fifth of the run, {name}: {', '.join(f'{mb:.0f}' for mb in fifths)} MB")
    for name, used in gauge.cpu_seconds().items():
        print(f"processor, {name}: {used:.1f} s, {used / beacons * 1e6:,.0f} µs a beacon")
    print(f"storage: {event_bytes(site) / beacons:.0f} bytes a beacon")
    faults = {
        "the counts differ from the clients'": not exact,
        "a request got a 5xx": max(statuses) >= 500,
        "nothing was booked": not statuses[201],
        "memory grew": any(mb[4] > MAX_GROWTH * mb[2] for mb in memory.values()),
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
