"""Runs and publishes schedules, one at a time, however many workers there are."""

import logging
from datetime import timedelta
from itertools import takewhile

from django.db.models import QuerySet, Subquery

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.locks import SCHEDULE, locked
from scheduling.allocating import Methods
from scheduling.arrays import pack
from scheduling.drafting import DAYS, ScheduleDraft, book_revision, draft_schedule
from scheduling.models import Run, Schedule, ScheduleDay
from scheduling.projections import store_projections

logger = logging.getLogger(__name__)

REFRESH_EVERY = timedelta(minutes=5)
REPLAN_EVERY = timedelta(hours=1)
RETRY_AFTER = timedelta(seconds=30)
#: A run that reports no progress for this long, and for five times as long as any recent run
#: took, has lost its worker.
LEASE = timedelta(minutes=1)
LONGEST_LEASE = timedelta(minutes=20)
KEPT_SCHEDULES = 12
KEPT_RUNS = 1000

Kind = Run.Kind
Status = Run.Status


class TakenOver(Refusal):
    def __init__(self) -> None:
        super().__init__("A newer schedule run took over, so this one published nothing.")


def publish(
    kind: Kind = Kind.NIGHTLY, methods: Methods | None = None
) -> tuple[Schedule, ScheduleDraft]:
    """Publish a schedule now. A run that is under way gives way."""
    methods = methods or Methods.chosen()
    with locked(SCHEDULE):
        run = _start(kind)
    return _carry_out(run, methods)


def publish_due(days: int = DAYS) -> Schedule | None:
    """Publish a schedule of `days` days, if one is due and no other worker is at it."""
    if _due() is None:
        return None
    with locked(SCHEDULE):
        if (kind := _due()) is None:
            return None
        run = _start(kind)
    return _carry_out(run, None, days)[0]


def request_run(username: str) -> Run:
    """Ask the workers for a full run. Requests that are still waiting count as one."""
    with locked(SCHEDULE):
        now = clock.now()
        return Run.objects.filter(status=Status.WAITING).first() or Run.objects.create(
            kind=Kind.NIGHTLY,
            status=Status.WAITING,
            requested_by=username,
            started=now,
            updated=now,
        )


def _due() -> Kind | None:
    now = clock.now()
    recent = list(Run.objects.exclude(status=Status.WAITING)[:20])
    if recent and recent[0].status == Status.RUNNING and now - recent[0].updated < _lease(recent):
        return None
    if Run.objects.filter(status=Status.WAITING).exists():
        return Kind.NIGHTLY
    if recent and recent[0].status == Status.FAILED and now - recent[0].updated < RETRY_AFTER:
        return None
    last = Schedule.objects.only("published", "planned", "revision").first()
    if last is None or clock.local(last.planned).date() != clock.local(now).date():
        return Kind.NIGHTLY
    if last.revision != book_revision() or now - last.planned >= REPLAN_EVERY:
        return Kind.REPLAN
    return Kind.REFRESH if now - last.published >= REFRESH_EVERY else None


def _lease(recent: list[Run]) -> timedelta:
    """How long a run may go without progress before it is taken over.

    Runs taken over since the last success count too: they may just have needed longer.
    """
    published = [run for run in recent if run.status == Status.PUBLISHED]
    unfinished = takewhile(lambda run: run.status != Status.PUBLISHED, recent)
    longest = max(run.duration for run in (*unfinished, *published))
    return min(max(LEASE, 5 * longest), LONGEST_LEASE)


def _start(kind: Kind) -> Run:
    now = clock.now()
    Run.objects.filter(status=Status.RUNNING).update(status=Status.ABANDONED, updated=now)
    waiting = Run.objects.filter(status=Status.WAITING).first() if kind == Kind.NIGHTLY else None
    run = waiting or Run(kind=kind)
    run.status, run.started, run.updated = Status.RUNNING, now, now
    run.save()
    return run


def _carry_out(
    run: Run, methods: Methods | None, days: int = DAYS
) -> tuple[Schedule, ScheduleDraft]:
    """Build the run's schedule and publish it.

    A run stays its own only while its row says that it is running.
    """
    own = Run.objects.filter(pk=run.pk, status=Status.RUNNING)

    def progress(step: str, percent: int) -> None:
        if not own.update(step=step, progress=percent, updated=clock.now()):
            raise TakenOver

    try:
        draft = draft_schedule(run.kind, methods or Methods.chosen(), progress, days)
        packed = [ScheduleDay(date=s.table.day, data=s.table.to_bytes()) for s in draft.days]
        with locked(SCHEDULE):
            progress("Publishing", 95)
            schedule = _store(draft, packed)
            own.update(status=Status.PUBLISHED, step="", progress=100, schedule_number=schedule.pk)
            _prune()
    except Exception as error:
        own.update(status=Status.FAILED, error=str(error) or repr(error), updated=clock.now())
        raise
    logger.info("Published schedule %d (%s).", schedule.pk, run.kind)
    return schedule, draft


def _store(draft: ScheduleDraft, packed: list[ScheduleDay]) -> Schedule:
    today = draft.days[0]
    schedule = Schedule.objects.create(
        published=clock.now(),
        estimator=draft.methods.estimator,
        explorer=draft.methods.explorer,
        expected_click_rate=today.expected_click_rate,
        creative_weights=draft.creative_weights,
        planned=draft.planned,
        revision=draft.revision,
        targets=draft.targets,
        limits=draft.limits,
        memory=pack(today.decision.memory),
    )
    days = [day.pk for day in ScheduleDay.objects.bulk_create(packed)]
    if draft.base:
        days += draft.base.days.filter(date__gt=today.table.day).values_list("pk", flat=True)
    schedule.days.add(*days)
    if draft.plan:
        store_projections(draft.stock, draft.plan)
    return schedule


def _prune() -> None:
    _keep_newest(Schedule.objects.only("pk"), KEPT_SCHEDULES)
    ScheduleDay.objects.filter(schedules=None).only("pk").delete()
    _keep_newest(Run.objects.all(), KEPT_RUNS)


def _keep_newest(rows: QuerySet[Schedule] | QuerySet[Run], count: int) -> None:
    """Delete the others. They are counted, because ids leap at a restore."""
    rows.filter(pk__lte=Subquery(rows.order_by("-pk").values("pk")[count : count + 1])).delete()
