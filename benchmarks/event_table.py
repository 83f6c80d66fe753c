"""What an event costs to store, roll up, prune and vacuum as the table grows. PostgreSQL 15 or
later on this machine, which nothing else uses; the login must be allowed to create databases.

    DATABASE_URL=postgres://127.0.0.1/postgres python -m benchmarks.event_table [ROWS ...]

The table is measured as it stands halfway between two vacuums. It fails if an event touches
half as many pages again in the largest table as in the smallest.
"""

import os
import sys
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch
from uuid import uuid4

import django

_home = TemporaryDirectory()
os.environ |= {"ADLOT_HOME": _home.name, "DJANGO_SETTINGS_MODULE": "adlot.settings"}
django.setup()

from django.db import connection

from campaigns import clock
from campaigns.models import HouseAd, Placement
from serving.events.pruning import KEPT, prune
from serving.events.rollup import roll_up
from serving.events.storing import store_batch
from serving.events.tokens import HOUSE, Ticket
from serving.models import Kind

#: A billion impressions a month, stored every second and rolled up every five.
A_SECOND, SECONDS_A_ROUND, ROUNDS = 386, 5, 10
CLICKS, VIEWABLE = 0.01, 0.5
#: Autovacuum comes when a fifth of the rows are dead, and each event leaves two dead rows.
BETWEEN_VACUUMS = 0.1
MAX_GROWTH = 1.5
SEGMENT = "placement=top"


class Cost(NamedTuple):
    """Of one event: pages that PostgreSQL touched, and its processor time in microseconds."""

    pages: float
    microseconds: float


def sql(statement: str, *values: object) -> list[tuple]:
    with connection.cursor() as cursor:
        cursor.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else []


def used() -> tuple[int, float]:
    """The pages touched in this database, and this connection's processor time, so far."""
    [(pid, _)] = sql("SELECT pg_backend_pid(), pg_stat_force_next_flush()")
    [(pages,)] = sql(
        "SELECT blks_hit + blks_read FROM pg_stat_database WHERE datname = current_database()"
    )
    return pages, int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1000


def cost(work: Callable[[], object], events: int) -> Cost:
    before = used()
    work()
    return Cost(*((b - a) / events for a, b in zip(before, used(), strict=True)))


@contextmanager
def new_database() -> Iterator[None]:
    name = connection.settings_dict["NAME"]
    connection.settings_dict["TEST"]["NAME"] = f"adlot_events_{uuid4().hex[:8]}"
    connection.creation.create_test_db(verbosity=0, serialize=False)
    try:
        yield
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)


def load(first: int, last: int, start: float, gap: float, rolled_up: bool) -> None:
    sql(
        "INSERT INTO serving_event "
        "(kind, issued, nonce, date, daypart, segment, contract_id, ad_id, holdout, stored, "
        "rolled_up) SELECT 'impression', at, (random() * 9e18)::bigint, current_date, 'day', "
        "'device=desktop; placement=top; section=sports', 0, 1, false, at, %s "
        "FROM (SELECT (%s + n * %s)::bigint AS at FROM generate_series(%s, %s) n) times",
        *(rolled_up, start, gap, first, last - 1),
    )


def fill(rows: int) -> None:
    """Leave `rows` counted events, and what half the time between vacuums leaves behind."""
    gap, turned = KEPT.total_seconds() / rows, int(rows * BETWEEN_VACUUMS / 2)
    start = time.time() - (rows + turned) * gap
    sql("ALTER TABLE serving_event SET (autovacuum_enabled = off)")
    load(0, rows, start, gap, rolled_up=True)
    sql("VACUUM ANALYZE")
    load(rows, rows + turned, start, gap, rolled_up=False)
    sql("ANALYZE serving_event")  # The worst moment: the planner takes a backlog to be usual.
    sql("UPDATE serving_event SET rolled_up = true WHERE NOT rolled_up")
    sql("DELETE FROM serving_event WHERE id <= %s", turned)
    roll_up()
    prune()


def one_round(ad: int, dice: Random) -> int:
    """Store five seconds' beacons and clicks, and return how many."""
    stored = 0
    for _ in range(SECONDS_A_ROUND):
        now, records = int(time.time()), []
        for number in range(A_SECOND):
            ticket = Ticket(now, dice.getrandbits(63), HOUSE, ad, False, "day", SEGMENT)
            records.append(("measurable", ticket))
            for kind, share in (Kind.CLICK, CLICKS), (Kind.VIEWABLE, VIEWABLE):
                if number < share * A_SECOND:
                    records.append((kind, ticket))
        store_batch(uuid4().hex, records)
        stored += len(records)
    return stored


def measure(rows: int) -> dict[str, Cost]:
    Placement.objects.create(name="top")
    ad = HouseAd.objects.create(kind="text", text="Subscribe", click_url="https://example.org/").pk
    fill(rows)
    dice = Random(1)
    events = one_round(ad, dice)
    roll_up()
    rounds = [
        (cost(lambda: one_round(ad, dice), events), cost(roll_up, events)) for _ in range(ROUNDS)
    ]
    costs = {
        name: Cost(*(sum(part) / ROUNDS for part in zip(*each, strict=True)))
        for name, each in zip(("store", "roll up"), zip(*rounds, strict=True), strict=True)
    }
    # The same number at every size, in the ten runs that would delete them.
    due = 20_000

    def prune_in_steps() -> None:
        for step in range(1, 11):
            later = clock.now() + timedelta(seconds=KEPT.total_seconds() * due / rows * step / 10)
            with patch.object(clock, "now", return_value=later):
                prune()

    costs["prune"] = cost(prune_in_steps, due)
    costs["vacuum"] = cost(
        lambda: sql("VACUUM (PARALLEL 0) serving_event"), int(rows * BETWEEN_VACUUMS / 2) + due
    )
    return costs


def main() -> None:
    parser = ArgumentParser(description=__doc__.partition("\n\n")[0])
    parser.add_argument("rows", type=int, nargs="*", default=[500_000, 5_000_000])
    totals = []
    if connection.vendor != "postgresql":
        sys.exit("Set DATABASE_URL.")
    for rows in sorted(parser.parse_args().rows):
        with new_database():
            costs = measure(rows)
            [(size,)] = sql("SELECT pg_total_relation_size('serving_event')")
        costs["all"] = Cost(*map(sum, zip(*costs.values(), strict=True)))
        totals.append(costs["all"].pages)
        print(f"{rows:,} rows, {size / rows:.0f} bytes each. For each event:")
        for name, (pages, microseconds) in costs.items():
            print(f"  {name:<8}{pages:7.2f} pages {microseconds:7.1f} µs", flush=True)
    if totals[-1] > MAX_GROWTH * totals[0]:
        sys.exit("Failed: an event costs more in a larger table.")


if __name__ == "__main__":
    main()
