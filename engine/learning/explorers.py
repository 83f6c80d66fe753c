"""The ways of trading clicks now for better estimates later."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.allocation import Market
from engine.arrays import Floats
from engine.learning.evidence import Estimate


@dataclass(frozen=True)
class Situation:
    """What an explorer may look at."""

    market: Market
    estimate: Estimate
    remaining: Floats  #: [m] the share of each contract's goal that is still to deliver


@dataclass(frozen=True)
class Steering:
    """What an explorer asks of Problem 1. Quotas and caps are not its to change."""

    values: Floats
    floors: Floats | None = None


def none(situation: Situation) -> Steering:
    """Take the estimates at face value."""
    return Steering(situation.estimate.rates)


def lower_bound(situation: Situation) -> Steering:
    """Inequality (7), where m counts the contracts that compete for the segment."""
    market, estimate = situation.market, situation.estimate
    rivals = (market.eligible & (market.quotas > 0)).sum(axis=1, keepdims=True)
    floors = 1 / (2 * np.maximum(rivals, 1) * np.sqrt(estimate.impressions + 1))
    return Steering(estimate.rates, floors)


EXPLORERS: dict[str, Callable[[Situation], Steering]] = {
    "none": none,
    "lower-bound": lower_bound,
}
DEFAULT_EXPLORER = "lower-bound"
