"""The Celery app and its timetable.

Requests enqueue nothing. Every task is periodic and idempotent, and finds its work in the
database, so a lost or repeated message does no harm.
"""

import os
from datetime import UTC, datetime
from typing import Any

from celery import Celery

#: Each queue has its own worker, so that a long schedule run never holds up the counts.
QUICK, SLOW = QUEUES = ("quick", "slow")
#: A worker or beat that handles no task for this many seconds is stuck.
IDLE_LIMIT = 120


def every(seconds: float, queue: str, time_limit: float = 600) -> dict[str, Any]:
    """Run at start-up and then at this interval. A run that is a whole interval late is dropped.

    One that takes more than `time_limit` seconds has its worker killed and replaced.
    """
    return {
        "schedule": seconds,
        "last_run_at": datetime.fromtimestamp(0, UTC),
        "options": {"queue": queue, "expires": seconds, "time_limit": time_limit},
    }


TIMETABLE = {
    "desk.api.tasks.clear_old_receipts": every(24 * 3600, SLOW),
    "desk.reports.tasks.send_daily_mail": every(300, SLOW),
    "serving.tasks.roll_up": every(5, QUICK, time_limit=120),
    "serving.tasks.prune": every(600, SLOW),
    "scheduling.tasks.keep_schedule_current": every(3, SLOW, time_limit=1200),
    "scheduling.tasks.tidy_up": every(3600, SLOW),
    "desk.imports.tasks.run_pending_imports": every(5, SLOW, time_limit=1200),
    "adlot.tasks.clear_expired_sessions": every(24 * 3600, SLOW),
}

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "adlot.settings")
app = Celery("adlot")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.conf.beat_schedule = {task: {"task": task, **timing} for task, timing in TIMETABLE.items()}
app.autodiscover_tasks()
