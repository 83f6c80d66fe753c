"""What a schedule would be, without publishing it."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

import numpy as np
import pulp

from campaigns.errors import Refusal
from campaigns.models import Contract
from engine.allocation import problem_one
from engine.plan import Plan
from inventory.availability.stock import ImpressionStock, take_stock
from scheduling.allocating import Allocator, Methods, SolvedDay
from scheduling.planning import plan_days
from scheduling.probability_table import ProbabilityTable


@dataclass(frozen=True)
class Preview:
    stock: ImpressionStock
    plan: Plan
    solved: SolvedDay


@dataclass(frozen=True)
class RateChange:
    contract: Contract
    before: float
    after: float


def preview_day(
    day: date, methods: Methods | None = None, stock: ImpressionStock | None = None
) -> Preview:
    """The schedule of `day`, if the days before it go as planned and teach nothing new."""
    stock = stock or take_stock(pacing=True)
    stock.outlook.require(day, day)
    position = (day - stock.outlook.first_day).days
    plan = plan_days(stock, [position])
    allocator = Allocator(stock, methods or Methods.chosen(), None, recluster=True)
    return Preview(stock, plan, allocator.solve(position, plan.quotas[:, position]))


def model_of(day: date) -> tuple[pulp.LpProblem, ProbabilityTable]:
    """The day's Problem 1, and the table whose segments and contracts its indices refer to."""
    solved = preview_day(day).solved
    return problem_one(solved.market, solved.decision.values, solved.decision.floors), solved.table


def importance_effect(contract: Contract, importance: Decimal) -> list[RateChange]:
    """The click rates on a booked contract's next whole day, now and at another importance.

    The contract itself comes first, then those that share the day, the most affected first.
    """
    stock = take_stock(pacing=True)
    if contract.status != Contract.Status.BOOKED or contract not in stock.contracts:
        raise Refusal("The effect can be shown once the contract is booked.", "importance")
    own = stock.contracts.index(contract)
    days = np.flatnonzero(stock.claims.days[own]).tolist()
    if not days:
        raise Refusal("The contract has no days left to run.", "importance")
    position = next((day for day in days if day > 0), 0)
    quotas = plan_days(stock, [position]).quotas[:, position]
    allocator = Allocator(stock, Methods.chosen(), None, recluster=True)
    before = allocator.solve(position, quotas).table

    stock.contracts[own].importance = importance
    allocator = Allocator(replace(stock), Methods.chosen(), None, recluster=True)
    after = allocator.solve(position, quotas).table
    by_id = {c.pk: c for c in stock.contracts}
    rates = zip(before.contracts.tolist(), before.click_rates, after.click_rates, strict=True)
    changes = [RateChange(by_id[pk], float(old), float(new)) for pk, old, new in rates]
    return sorted(changes, key=lambda c: (c.contract != contract, -abs(c.after - c.before)))
