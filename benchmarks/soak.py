"""Mixed load on a real `serve` with the demo's book. Linux only; all traffic stays on loopback.

    python -m benchmarks.soak [--postgres] [--minutes 10] [--rate 50] [--faults]

It fails on a 5xx, a logged error, a count that differs from the clients', or growing memory.
With --faults, things hang one after another, and it fails if a visitor notices or a count differs.
"""

import sys
import time
from argparse import ArgumentParser
from collections import Counter
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from statistics import quantiles
from tempfile import TemporaryDirectory

from benchmarks import soak_faults, soak_outages
from benchmarks.soak_clients import Ledger, sell, visit
from benchmarks.soak_faults import Rig
from benchmarks.soak_gauge import Gauge
from tests import slow_solver
from tests.network import Relay
from tests.sites import REDIS, Site, postgres_database, wait_for

VISITORS = 4
#: Of each part, from the middle fifth of the run, when it has warmed up, to the last.
MAX_GROWTH = 1.10
SAMPLE_SECONDS = 2
#: For any request of a visitor during a fault, in seconds.
MAX_WAIT = 2

_ANY_DATABASE = (soak_faults.stalled_uploads, soak_faults.idle_connections, soak_faults.long_quotes)
SQLITE_FAULTS = (*_ANY_DATABASE, soak_faults.locked_sqlite, soak_outages.frozen_worker)
POSTGRES_FAULTS = (
    *_ANY_DATABASE,
    soak_faults.frozen_postgresql,
    soak_outages.silent_node,
    soak_outages.silent_redis,
    soak_outages.frozen_worker,
)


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


def start_clients(pool: Executor, rig: Rig, seconds: float, rate: float) -> list[Future[Ledger]]:
    """The visitors and, last, the seller."""
    port = rig.server.port
    visitors = [pool.submit(visit, port, n, rate / VISITORS, seconds) for n in range(VISITORS)]
    return [*visitors, pool.submit(sell, port, rig.token, seconds)]


def counts_agree(site: Site, before: Counter[tuple[str, str]], ledgers: list[Ledger]) -> bool:
    """Print what the clients sent, and say whether the site comes to have just that."""
    sent = sum((ledger.counts for ledger in ledgers), Counter())
    for kind in ("requests", "impressions", "clicks"):
        print(f"{kind}: {sum(n for (k, _), n in sent.items() if k == kind):,}")
    with suppress(TimeoutError):
        wait_for(lambda: stored_counts(site) == before + sent, 120)
    return stored_counts(site) == before + sent


def soak(rig: Rig, seconds: float, rate: float) -> list[str]:
    """Print the figures, and return what went wrong."""
    site, server = rig.site, rig.server
    before, gauge = stored_counts(site), Gauge(site, server)
    with ThreadPoolExecutor(VISITORS + 2) as pool:
        clients = start_clients(pool, rig, seconds, rate)
        backup = pool.submit(lambda: time.sleep(seconds / 2) or site.json("backup", site.home))
        while not all(client.done() for client in clients):
            time.sleep(SAMPLE_SECONDS)
            gauge.sample()
    ledgers = [client.result() for client in clients]
    statuses = sum((ledger.statuses for ledger in ledgers), Counter())
    exact = counts_agree(site, before, ledgers)
    gauge.sample()

    memory = gauge.megabytes_by_fifth()
    waits = quantiles([s for ledger in ledgers for s in ledger.decision_seconds], n=100)
    beacons = sum(ledger.beacons for ledger in ledgers)
    errors = [r["message"] for r in server.records() if r["level"] in ("error", "critical")]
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


def soak_with_faults(rig: Rig, seconds: float, rate: float) -> list[str]:
    """Give each fault an equal turn, whose last third is for recovering."""
    faults = POSTGRES_FAULTS if rig.database else SQLITE_FAULTS
    before, turn, start = stored_counts(rig.site), seconds / len(faults), time.monotonic()
    with ThreadPoolExecutor(VISITORS + 1) as pool:
        clients = start_clients(pool, rig, seconds, rate)
        for number, fault in enumerate(faults, 1):
            with fault(rig):
                time.sleep(max(0, start + (number - 1 / 3) * turn - time.monotonic()))
            time.sleep(max(0, start + number * turn - time.monotonic()))
    *visitors, seller = ledgers = [client.result() for client in clients]
    spans = [span for ledger in visitors for span in ledger.spans]
    for number, fault in enumerate(faults):
        waits = [end - began for began, end in spans if (began - start) // turn == number]
        print(
            f"{fault.__name__.replace('_', ' ')}: {len(waits):,} requests of visitors, "
            f"the slowest in {max(waits, default=turn) * 1000:,.0f} ms"
        )
    statuses = sum((ledger.statuses for ledger in visitors), Counter())
    print(f"statuses of visitors: {dict(statuses)}; of the seller: {dict(seller.statuses)}")
    wrong = {
        "the counts differ from the clients'": not counts_agree(rig.site, before, ledgers),
        "a visitor got an error": max(statuses) >= 400,
        f"a visitor waited over {MAX_WAIT} s": any(b - a > MAX_WAIT for a, b in spans),
        "nothing was booked": not seller.statuses[201],
    }
    return [fault for fault, found in wrong.items() if found]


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
    parser.add_argument("--faults", action="store_true", help="Let things hang, in turn.")
    options = parser.parse_args()
    with ExitStack() as stack:
        site, database, broker = demo_site(stack, options.postgres), None, None
        token = site.json("api_token", "create", "demo")["token"]
        if options.faults:
            site.program = list(map(str, slow_solver.PROGRAM))
        if options.faults and options.postgres:
            database = stack.enter_context(Relay(site.environment["DATABASE_URL"]))
            broker = stack.enter_context(Relay(REDIS))
            site.environment |= {"DATABASE_URL": database.url, "REDIS_URL": broker.url}
        server = site.serve("--workers", "2")
        stack.callback(server.stop)
        wait_for(lambda: server.get("/healthz").status == 200)
        run = soak_with_faults if options.faults else soak
        rig = Rig(site, server, token, database, broker)
        wrong = run(rig, 60 * max(options.minutes, 0.5), options.rate)
    if wrong:
        sys.exit(f"Failed: {'; '.join(wrong)}.")
    print("Passed.")


if __name__ == "__main__":
    main()
