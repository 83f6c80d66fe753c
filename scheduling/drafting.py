"""Computes a schedule without publishing it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from campaigns import clock
from campaigns.locks import INVENTORY, TRAFFIC, revision
from engine.plan import Plan
from inventory.availability.stock import ImpressionStock, take_stock
from scheduling.ahead import limits_for_tonight
from scheduling.allocating import Allocator, Methods, SolvedDay
from scheduling.arrays import unpack
from scheduling.evidence import creative_weights
from scheduling.models import Run, Schedule
from scheduling.planning import plan_days
from scheduling.projections import at_risk

#: Today and two more days, so that serving outlives the workers.
DAYS = 3

Progress = Callable[[str, int], None]


@dataclass(frozen=True)
class ScheduleDraft:
    stock: ImpressionStock
    methods: Methods
    #: Today first. A refresh has only today, and no plan: it keeps the rest of `base`.
    days: list[SolvedDay]
    plan: Plan | None
    base: Schedule | None
    planned: datetime
    revision: str
    targets: dict[str, float]
    creative_weights: dict[str, float]
    limits: dict[str, float] = field(default_factory=dict)


def book_revision() -> str:
    """A token that changes whenever a new plan is needed."""
    return revision(INVENTORY, TRAFFIC)


def draft_schedule(
    kind: str, methods: Methods, progress: Progress, day_count: int = DAYS
) -> ScheduleDraft:
    """A schedule for `day_count` days, at most `DAYS`. Today's does not depend on their number."""
    progress("Reading the forecast and the counts", 5)
    # Read first: a booking made during the run then leaves the schedule due for another.
    now, current, base = clock.now(), book_revision(), Schedule.objects.first()
    stock = take_stock(now, pacing=True)
    memory = unpack(bytes(base.memory)) if base else None
    allocator = Allocator(stock, methods, memory, recluster=kind == Run.Kind.NIGHTLY)
    weights = creative_weights(stock.contracts, stock.outlook.first_day)
    delivered = np.array([contract.delivered for contract in stock.contracts], dtype=float)
    keys = [str(contract.pk) for contract in stock.contracts]

    same_day = base and clock.local(base.planned).date() == stock.outlook.first_day
    if kind == Run.Kind.REFRESH and base and same_day:
        progress("Placing ads for the rest of today", 40)
        totals = np.array(
            [[of.get(key, 0.0) for key in keys] for of in (base.targets, base.limits)]
        )
        today = allocator.solve(0, *totals - delivered)
        today = _with_needs(today, list(at_risk().values_list("pk", flat=True)))
        return ScheduleDraft(
            stock,
            methods,
            [today],
            None,
            base,
            base.planned,
            base.revision,
            base.targets,
            weights,
            base.limits,
        )

    progress("Planning every contract to its end", 20)
    plan = plan_days(stock, range(DAYS))
    short = [c.pk for c, missed in zip(stock.contracts, plan.shortfalls, strict=True) if missed]
    tonight, days = limits_for_tonight(stock, plan), []
    for position in range(min(day_count, DAYS, len(stock.outlook.days))):
        progress(f"Placing ads, day {position + 1} of {DAYS}", 50 + 15 * position)
        most = None if position else tonight - delivered
        days.append(_with_needs(allocator.solve(position, plan.quotas[:, position], most), short))
    targets = dict(zip(keys, (delivered + plan.quotas[:, 0]).tolist(), strict=True))
    limits = {key: limit for key, limit in zip(keys, tonight.tolist(), strict=True) if limit}
    return ScheduleDraft(stock, methods, days, plan, None, now, current, targets, weights, limits)


def _with_needs(day: SolvedDay, short: list[int]) -> SolvedDay:
    """Let the contracts that fall `short` in the plan, or on the day, take unplanned requests."""
    table = day.table
    needy = np.isin(table.contracts, short) | (table.shortfalls >= 1)
    return replace(day, table=replace(table, even_shares=np.where(needy, 1, table.even_shares)))
