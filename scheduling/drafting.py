"""Computes a schedule without publishing it."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from campaigns import clock
from campaigns.locks import INVENTORY, TRAFFIC, revision
from engine.plan import Plan
from inventory.availability.stock import ImpressionStock, take_stock
from scheduling.allocating import Allocator, Methods, SolvedDay
from scheduling.arrays import unpack
from scheduling.evidence import creative_weights
from scheduling.models import Run, Schedule
from scheduling.planning import plan_days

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


def book_revision() -> str:
    """A token that changes whenever a new plan is needed."""
    return revision(INVENTORY, TRAFFIC)


def draft_schedule(kind: str, methods: Methods, progress: Progress) -> ScheduleDraft:
    progress("Reading the forecast and the counts", 5)
    # Read first: a booking made during the run then leaves the schedule due for another.
    now, current, base = clock.now(), book_revision(), Schedule.objects.first()
    stock = take_stock(now)
    memory = unpack(bytes(base.memory)) if base else None
    allocator = Allocator(stock, methods, memory, recluster=kind == Run.Kind.NIGHTLY)
    weights = creative_weights(stock.contracts, stock.outlook.first_day)
    delivered = np.array([contract.delivered for contract in stock.contracts], dtype=float)
    keys = [str(contract.pk) for contract in stock.contracts]

    same_day = base and clock.local(base.planned).date() == stock.outlook.first_day
    if kind == Run.Kind.REFRESH and base and same_day:
        progress("Placing ads for the rest of today", 40)
        today = allocator.solve(0, np.array([base.targets.get(k, 0.0) for k in keys]) - delivered)
        return ScheduleDraft(
            stock, methods, [today], None, base, base.planned, base.revision, base.targets, weights
        )

    progress("Planning every contract to its end", 20)
    plan = plan_days(stock, range(DAYS))
    days = []
    for position in range(min(DAYS, len(stock.outlook.days))):
        progress(f"Placing ads, day {position + 1} of {DAYS}", 50 + 15 * position)
        days.append(allocator.solve(position, plan.quotas[:, position]))
    targets = dict(zip(keys, (delivered + plan.quotas[:, 0]).tolist(), strict=True))
    return ScheduleDraft(stock, methods, days, plan, None, now, current, targets, weights)
