"""Storing, rolling up and pruning read what they work on, and not the rest of the table."""

import pytest
from django.db import connection

from campaigns import clock
from serving.events import pruning
from serving.events.rollup import roll_up
from serving.models import Event

pytestmark = pytest.mark.django_db
ROWS = 30_000


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values)
        return cursor.fetchone() if cursor.description else None


def add_events(count, age, each_second):
    """Counted events, the oldest from `age` seconds ago."""
    sql(
        "WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n < %s) "
        "INSERT INTO serving_event (kind, issued, nonce, date, daypart, segment, contract_id, "
        "ad_id, holdout, stored, rolled_up) SELECT 'impression', %s + n / %s, n, '2027-01-01', "
        "'day', 'placement=top', 0, 1, false, 0, true FROM numbers",
        *(count - 1, int(clock.now().timestamp()) - age, each_second),
    )


def test_pruning_in_parts_deletes_all_that_is_old_and_nothing_else(monkeypatch):
    monkeypatch.setattr(pruning, "_ROWS_AT_ONCE", 7)
    kept = int(pruning.KEPT.total_seconds())
    add_events(50, kept + 500, each_second=3)
    add_events(20, kept - 500, each_second=3)

    pruning.prune()

    assert Event.objects.count() == 20


@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL")
@pytest.mark.parametrize("work", [roll_up, pruning.prune])
def test_the_table_is_not_read_even_if_its_statistics_date_from_a_backlog(work):
    add_events(ROWS, int(pruning.KEPT.total_seconds()) + 500, each_second=1)
    backlog = Event.objects.filter(nonce__gte=ROWS * 0.95)
    backlog.update(rolled_up=False)
    sql("ANALYZE serving_event")
    backlog.update(rolled_up=True)
    read = "SELECT pg_stat_get_xact_tuples_returned('serving_event'::regclass)"
    (before,) = sql(read)

    work()

    assert sql(read)[0] - before < ROWS / 10
