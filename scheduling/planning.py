"""Step 1: plan the whole horizon, which gives each contract its quota for each day."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from campaigns import clock
from campaigns.delivery import delivered_on
from campaigns.models import Contract
from engine.arrays import Floats
from engine.plan import Plan, even_pace, plan_horizon
from inventory.availability.stock import ImpressionStock
from scheduling.pacing import running_days
from scheduling.waiting import PlannedClaims


def plan_days(stock: ImpressionStock, positions: Sequence[int]) -> Plan:
    """Plan all claims. The quotas are exact on the outlook's days at `positions`, and today."""
    claims, outlook = stock.claims, stock.outlook
    booked = np.array([c.status == Contract.Status.BOOKED for c in stock.contracts], dtype=bool)
    asap = np.array([c.pace == Contract.Pace.ASAP for c in stock.contracts], dtype=bool)

    planned = PlannedClaims.of(stock)
    owners = planned.owners
    running = planned.book.claims.days.astype(float)
    running[:, 0] *= (booked * _part_of_today(stock))[owners]
    past = [(running_days(c) < outlook.first_day.toordinal()).sum() for c in stock.contracts]
    pace = even_pace(running, (claims.days.sum(axis=1) + np.array(past, dtype=np.int64))[owners])

    today = delivered_on(outlook.first_day)
    done = np.array([today.get(c.pk, 0) for c in stock.contracts], dtype=float) * booked
    apart = sorted({0, *(p for p in positions if p < len(outlook.days))})
    hasty, done = (asap & booked)[owners], (done / stock.render_rates)[owners]
    plan = planned.by_contract(
        plan_horizon(planned.book, planned.standing, pace, hasty, done, apart)
    )
    if sponsored := stock.sponsored:
        for number, own in stock.sponsorships.items():
            plan.quotas[number] = sponsored.impressions[own.key]
    return replace(plan, shortfalls=plan.shortfalls + stock.sponsor_shortfalls)


def _part_of_today(stock: ImpressionStock) -> Floats:
    """[contracts]; the share of today's traffic that came, or will come, after each was entered."""
    outlook = stock.outlook
    parts, traffic = np.ones(len(stock.contracts)), outlook.sellable[0] * stock.per_view
    for n, contract in enumerate(stock.contracts):
        if stock.claims.days[n, 0] and contract.created > clock.start_of(outlook.first_day):
            own = traffic * stock.claims.segments[n]
            parts[n] = own @ outlook.share_left(contract.created) / (own.sum() or 1)
    return parts
