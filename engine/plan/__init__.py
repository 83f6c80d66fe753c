"""The horizon plan: how much of each claim to deliver on each day."""

from engine.plan.horizon import Plan, plan_horizon
from engine.plan.pace import LEAD, even_pace

__all__ = ["LEAD", "Plan", "even_pace", "plan_horizon"]
