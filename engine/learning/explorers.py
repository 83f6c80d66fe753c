"""The ways of trading clicks now for better estimates later."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.allocation import AllocationProblem
from engine.arrays import Floats
from engine.learning.affine import affine_steps
from engine.learning.evidence import Estimate
from engine.learning.gittins import gittins_bonus

#: The Gittins index looks ahead, 1 / (1 − γ), as many impressions as earn this many clicks.
HORIZON_CLICKS = 20
#: The bonus of a contract with all of its goal ahead, in standard deviations.
OPTIMISM = 2.1
#: The same for factors that many segments share.
SHARED_OPTIMISM = 0.8
#: A rate with few clicks has a long upper tail, which adds up to this share to its bonus.
_SKEW = 0.6
#: A good segment is worth more the more of the contract it can take.
_ROOM_POWER, _ROOM_LIMITS = 0.22, (0.1, 4)


@dataclass(frozen=True)
class ExplorerInput:
    """What an explorer may look at."""

    market: AllocationProblem
    estimate: Estimate
    remaining: Floats  #: [m] the share of each contract's goal that is still to deliver
    earlier: Floats  #: [n, m] the `Steering.point` of the last run; NaN for a pair that had none


@dataclass(frozen=True)
class Steering:
    """What an explorer asks of Problem 1. Quotas and caps are not its to change."""

    values: Floats
    floors: Floats | None = None
    point: Floats | None = None  #: [n, m] to be remembered for the next run


def none(situation: ExplorerInput) -> Steering:
    """Take the estimates at face value."""
    return Steering(situation.estimate.rates)


def lower_bound(situation: ExplorerInput) -> Steering:
    """Inequality (7), where m counts the contracts that compete for the segment."""
    market, estimate = situation.market, situation.estimate
    rivals = (market.eligible & (market.quotas > 0)).sum(axis=1, keepdims=True)
    floors = 1 / (2 * np.maximum(rivals, 1) * np.sqrt(estimate.impressions + 1))
    return Steering(estimate.rates, floors)


def gittins(situation: ExplorerInput) -> Steering:
    """Section 3.1: the index of the Beta distribution with each estimate's mean and error."""
    estimate = situation.estimate
    means, errors = estimate.means, np.hypot(estimate.errors, estimate.shared_errors)
    eligible = situation.market.eligible
    if not eligible.any():
        return Steering(means)
    trials = np.maximum(means * (1 - means) / errors**2 - 1, 1)
    horizon = HORIZON_CLICKS / means.mean(where=eligible)
    return Steering(means + errors * gittins_bonus(means * trials, trials, horizon))


def interior(situation: ExplorerInput) -> Steering:
    """Section 3.2: a few steps from the last schedule towards the optimum.

    The point reached is handed over as floors, so Problem 1 repairs whatever it leaves unmet.
    """
    rates = situation.estimate.rates
    point = affine_steps(situation.market, rates, situation.earlier)
    return Steering(rates, np.nan_to_num(point), point)


def optimism(situation: ExplorerInput) -> Steering:
    """A bonus for uncertainty, which fades with the impressions left to profit from the answer.

    A contract with few clicks has no evidence between segments, so it also keeps part of its
    even spread.
    """
    market, estimate = situation.market, situation.estimate
    means, errors = estimate.means, estimate.errors
    ahead = np.sqrt(np.clip(situation.remaining, 0, 1))
    skew = 1 + _SKEW * np.minimum(errors / means, 1)
    bonus = OPTIMISM * ahead * skew * _room(market) ** _ROOM_POWER * errors
    bonus += SHARED_OPTIMISM * ahead * estimate.shared_errors
    clicks = (estimate.impressions * means).sum(axis=0)
    values = (means + bonus) * estimate.leads ** np.sqrt(ahead)
    return Steering(values, market.even_shares * estimate.spread / (1 + clicks))


def _room(market: AllocationProblem) -> Floats:
    """How much of a contract each segment could take, relative to its average segment."""
    room = np.minimum(market.supply[:, None] * market.ceilings, market.quotas)
    total = room.sum(axis=0)
    relative = np.divide(room * (room > 0).sum(axis=0), total, out=room, where=total > 0)
    limited: Floats = np.clip(relative, *_ROOM_LIMITS)
    return limited


EXPLORERS: dict[str, Callable[[ExplorerInput], Steering]] = {
    "none": none,
    "lower-bound": lower_bound,
    "gittins": gittins,
    "interior": interior,
    "optimism": optimism,
}
DEFAULT_EXPLORER = "optimism"
