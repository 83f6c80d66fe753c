"""Whether the background work is keeping up. Ads go on being served when it is not."""

from datetime import datetime, timedelta

from django.db import Error as DatabaseError

from campaigns import clock
from scheduling.models import Schedule
from serving.connections import freshen_connection
from serving.models import Progress

#: The roll-up runs every few seconds, but may have to wait for a long import.
STALLED_AFTER = timedelta(minutes=2)


def check_health() -> dict[str, str]:
    """What is wrong, by part: `database`, `schedule` or `roll_up`."""
    try:
        freshen_connection()
        schedule, caught_up = newest_schedule(), last_roll_up()
    except DatabaseError:
        return {"database": "The database does not answer."}
    problems = {}
    if schedule is None:
        problems["schedule"] = "No schedule has been published yet."
    elif schedule.is_stale:
        problems["schedule"] = f"The schedule is stale: it dates from {_ago(schedule.published)}."
    if caught_up is None:
        problems["roll_up"] = "The roll-up has not run yet."
    elif clock.now() - caught_up > STALLED_AFTER:
        problems["roll_up"] = f"The roll-up has stalled: it last caught up {_ago(caught_up)}."
    return problems


def newest_schedule() -> Schedule | None:
    return Schedule.objects.only("published").first()


def last_roll_up() -> datetime | None:
    return Progress.objects.values_list("caught_up", flat=True).first()


def _ago(moment: datetime) -> str:
    return f"{(clock.now() - moment) // timedelta(minutes=1):,} minutes ago"
