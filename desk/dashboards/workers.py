"""Whether the background work is being done, told from what the workers leave behind."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from django.apps import apps

from scheduling.models import Run
from scheduling.runs import REFRESH_EVERY

#: Working workers start a run every `REFRESH_EVERY`, so this much silence means they have stopped.
SILENT_AFTER = 3 * REFRESH_EVERY
#: They also take up a request within seconds, unless an import is ahead of it.
UNANSWERED_AFTER = timedelta(minutes=2)
#: Impressions and clicks are added up every few seconds, by a worker of their own.
COUNTS_LATE_AFTER = timedelta(minutes=5)


@dataclass(frozen=True)
class WorkerStatus:
    #: When a run last made progress or ended.
    last_seen: datetime | None
    stopped: bool
    #: The run under way, or else the one that waits.
    active: Run | None
    #: The newest run that has ended, if it failed.
    failure: Run | None


def workers(now: datetime) -> WorkerStatus:
    status = Run.Status
    waiting = Run.objects.filter(status=status.WAITING).first()
    recent = list(Run.objects.exclude(status__in=[status.WAITING, status.ABANDONED])[:5])
    last_seen = max((run.updated for run in recent), default=None)
    running = next((run for run in recent if run.status == status.RUNNING), None)
    ended = next((run for run in recent if run.status != status.RUNNING), None)
    silence = now - last_seen if last_seen else timedelta.max
    unanswered = waiting and not running and min(silence, now - waiting.started) > UNANSWERED_AFTER
    return WorkerStatus(
        last_seen,
        stopped=silence > SILENT_AFTER or bool(unanswered),
        active=running or waiting,
        failure=ended if ended and ended.status == status.FAILED else None,
    )


def counts_stalled_since(now: datetime) -> datetime | None:
    """When the counts were last complete, if that is too long ago."""
    # By name, because `desk` does not import `serving`.
    heartbeat = apps.get_model("serving", "Progress").objects.values_list("caught_up", flat=True)
    caught_up: datetime | None = heartbeat.first()
    return caught_up if caught_up and now - caught_up > COUNTS_LATE_AFTER else None
