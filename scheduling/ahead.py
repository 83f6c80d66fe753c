"""How far a contract may run ahead of its even line, on slots that would otherwise go unsold.

A good day's surplus is gone by the next morning. A contract whose inventory is tight takes it
while it lasts, in case a bad day follows. One with room to spare keeps to its line.
"""

from dataclasses import replace

import numpy as np

from campaigns.models import Preferences
from engine.arrays import Floats
from engine.claim_flow import demand_units, maximum_flow
from engine.plan import LEAD, Plan
from inventory.availability.stock import ImpressionStock
from scheduling.pacing import Pacing


def limits_for_tonight(stock: ImpressionStock, plan: Plan) -> Floats:
    """[contracts]; the total that each may have reached by tonight, or 0 if it keeps to the plan.

    Inventory is tight where it could not carry the contracts if each needed as much more as it may
    run ahead. Needs are counted from the even line, so that a lead does not end the hurry.
    """
    factor, contracts = 1 + Preferences.load().run_ahead / 100, stock.contracts
    if factor == 1 or not contracts:
        return np.zeros(len(contracts))
    goals, before = np.array([(c.impressions, c.delivered_elsewhere) for c in contracts], float).T
    line = np.array(
        [Pacing(c, True, stock.moment).even_by(stock.outlook.first_day) for c in contracts]
    )
    needs = np.maximum(stock.remaining, goals - line + plan.quotas[:, 0]) * (stock.remaining > 0)
    larger = replace(stock.claims, demand=(needs * factor / stock.render_rates).astype(np.int64))
    tight = maximum_flow(stock.book.network, demand_units(stock.supply, larger)).tight_claims
    limits: Floats = np.minimum(before + (line - before) * factor / (1 + LEAD), goals) * tight
    return limits
