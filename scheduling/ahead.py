"""How far a contract may run ahead of its even line, on slots that would otherwise go unsold.

A good day's surplus is gone by the next morning. A contract whose inventory is tight takes it
while it lasts, in case a bad day follows. One with room to spare keeps to its line.
"""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from campaigns.models import Preferences
from engine.arrays import Floats
from engine.availability import Book
from engine.plan import LEAD, Plan
from engine.rivals.resharing import Resharing
from inventory.availability.stock import ImpressionStock
from scheduling.pacing import Pacing

_DAY = timedelta(days=1)


def limits_for_tonight(stock: ImpressionStock, plan: Plan) -> Floats:
    """[contracts]; the total that each may have reached by tonight, or 0 if it keeps to the plan.

    Inventory is tight where it could not carry the contracts if each needed as much more as it may
    run ahead. Needs are counted from the even line, so that a lead does not end the hurry. Days
    after the last of today's contracts has ended are left as they are planned.
    """
    factor, contracts = 1 + Preferences.load().run_ahead / 100, stock.contracts
    if factor == 1 or not contracts:
        return np.zeros(len(contracts))
    goals, before = np.array([(c.impressions, c.delivered_elsewhere) for c in contracts], float).T
    today, pacings = stock.outlook.first_day, [Pacing(c, True, stock.moment) for c in contracts]
    last_night, line = (
        np.array([pacing.even_by(day) for pacing in pacings]) for day in (today - _DAY, today)
    )
    whole_day = stock.claims.segments @ (stock.outlook.sellable[0] * stock.per_view)
    left = stock.claims.segments @ stock.impressions(0) / np.maximum(whole_day, 1e-9)
    needs = np.maximum(stock.remaining, goals - line + left * (line - last_night))
    days = stock.claims.days
    near = np.arange(days.shape[1]) <= np.flatnonzero(days[days[:, 0]].any(axis=0)).max(initial=0)
    needs = (needs - plan.quotas @ ~near).clip(min=0) * (stock.remaining > 0) * (days @ near)
    demand = (needs * factor / stock.render_rates).astype(np.int64)
    larger = Book(stock.supply, replace(stock.claims, demand=demand, days=days & near))
    # Rivals who do not fit in proportion to their needs are tight enough, without their program.
    flow = Resharing(larger.contests, larger.demand).fair_flow if larger.contests else larger.flow
    limits: Floats = (before + (line - before) * factor / (1 + LEAD)) * flow.tight_claims
    return limits
