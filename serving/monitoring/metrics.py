"""Prometheus metrics. They come from the database, so every node reports the whole site."""

from collections.abc import Iterator

from django.db.models import Sum
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily as Counter
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from campaigns import clock
from campaigns.models import DailyTotal
from inventory.models import Fill
from scheduling.projections import at_risk
from serving.decision.leases import TERM
from serving.events.spool import Spool
from serving.models import Backlog, Ignored, Lease, Progress
from serving.monitoring.health import check_health, last_roll_up, newest_schedule


def exposition() -> bytes:
    registry = CollectorRegistry()
    registry.register(_Site())
    return generate_latest(registry)


class _Site(Collector):
    def collect(self) -> Iterator[Metric]:
        problems = check_health()
        yield Gauge("adlot_healthy", "1 if /healthz passes.", not problems)
        yield Gauge("adlot_spool_files", "Files in this machine's spool.", len(Spool().files()))
        if "database" not in problems:
            yield from _counts()
            yield from _background()


def _counts() -> Iterator[Metric]:
    requests = Counter("adlot_requests", "Counted ad requests.", labels=["placement", "outcome"])
    ads = Counter("adlot_ads", "Ads, house ads included.", labels=["placement", "stage"])
    for family, fields in (requests, ("filled", "unfilled")), (ads, ("served", "confirmed")):
        for field in fields:
            for name, count in Fill.objects.values_list("placement__name").annotate(n=Sum(field)):
                family.add_metric([name, field], count)
    yield from (requests, ads)

    for name in "impressions", "clicks":
        total = DailyTotal.objects.aggregate(total=Sum(name, default=0))["total"]
        yield Counter(f"adlot_{name}", f"Contracts' {name}, imported ones included.", total)
    for name in "measurable", "viewable":
        total = DailyTotal.objects.aggregate(total=Sum(name, default=0))["total"]
        yield Counter(f"adlot_{name}_impressions", f"Contracts' {name} impressions.", total)

    ignored = Counter("adlot_ignored", "What was not counted.", labels=["kind", "reason"])
    for kind, reason, count in Ignored.objects.values_list("kind", "reason").annotate(Sum("count")):
        ignored.add_metric([kind, reason], count)
    yield ignored
    overflows = Progress.objects.values_list("overflows", flat=True).first() or 0
    yield Counter("adlot_queue_overflows", "Draws lost to a full ADSelect queue.", overflows)


def _background() -> Iterator[Metric]:
    now = clock.now()
    if schedule := newest_schedule():
        age = (now - schedule.published).total_seconds()
        yield Gauge("adlot_schedule_number", "The newest schedule.", schedule.pk)
        yield Gauge("adlot_schedule_age_seconds", "Since it was published.", age)
    if caught_up := last_roll_up():
        age = (now - caught_up).total_seconds()
        yield Gauge("adlot_roll_up_age_seconds", "Since the roll-up last caught up.", age)
    waiting = Backlog.objects.aggregate(total=Sum("impressions", default=0))["total"]
    yield Gauge("adlot_impressions_waiting", "Stored and not yet rolled up.", waiting)
    processes = Lease.objects.filter(released=False, renewed__gte=now - TERM).count()
    yield Gauge("adlot_web_processes", "Processes that hold a lease.", processes)
    short = at_risk().count()
    yield Gauge("adlot_contracts_at_risk", "Contracts projected to miss their goal.", short)
