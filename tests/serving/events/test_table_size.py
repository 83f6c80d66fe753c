"""Storing, rolling up and pruning read what they work on, and not the rest of the table."""

import pytest
from django.db import connection

from campaigns import clock
from serving.events import pruning
from serving.events.rollup import roll_up
from serving.models import Event

pytestmark = pytest.mark.django_db
on_postgresql = pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL")
ROWS = 30_000


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        return cursor.fetchone() if cursor.description else None


def add_events(count, age, each_second=1, rolled_up=True):
    """The oldest is from `age` seconds ago."""
    sql(
        "WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n < %s) "
        "INSERT INTO serving_event (kind, issued, nonce, date, daypart, segment, contract_id, "
        "ad_id, holdout, stored, rolled_up) SELECT 'impression', %s + n / %s, n, '2027-01-01', "
        "'day', 'placement=top', 0, 1, false, 0, %s FROM numbers",
        *(count - 1, int(clock.now().timestamp()) - age, each_second, rolled_up),
    )


def test_pruning_in_parts_deletes_all_that_is_old_and_nothing_else(monkeypatch):
    monkeypatch.setattr(pruning, "_ROWS_AT_ONCE", 7)
    kept = int(pruning.KEPT.total_seconds())
    add_events(50, kept + 500, each_second=3)
    add_events(20, kept - 500, each_second=3)

    pruning.prune()

    assert Event.objects.count() == 20


@on_postgresql
@pytest.mark.parametrize("work", [roll_up, pruning.prune])
def test_the_table_is_not_read_even_if_its_statistics_date_from_a_backlog(work):
    add_events(ROWS, int(pruning.KEPT.total_seconds()) + 500)
    backlog = Event.objects.filter(nonce__gte=ROWS * 0.95)
    backlog.update(rolled_up=False)
    sql("ANALYZE serving_event")
    backlog.update(rolled_up=True)
    read = "SELECT pg_stat_get_xact_tuples_returned('serving_event'::regclass)"
    (before,) = sql(read)

    work()

    assert sql(read)[0] - before < ROWS / 10


@on_postgresql
def test_a_roll_up_does_not_pass_the_events_counted_since_the_last_vacuum():
    add_events(ROWS, 2 * ROWS, rolled_up=False)
    Event.objects.update(rolled_up=True)
    add_events(5, 100, rolled_up=False)
    roll_up()
    add_events(5, 50, rolled_up=False)
    read = "SELECT pg_stat_get_xact_tuples_returned('event_waiting'::regclass)"
    (before,) = sql(read)

    roll_up()

    assert sql(read)[0] - before < ROWS / 10
    assert not Event.objects.filter(rolled_up=False).exists()
