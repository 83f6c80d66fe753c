"""Extra care on a contract's last day, when nothing can be made up tomorrow.

Left alone, Problem 1 may save such a contract for the evening, where its click rate is best, and
aim to finish at the stroke of midnight. A weak evening would then leave it short.
"""

from dataclasses import dataclass, replace

import numpy as np

from engine.allocation import AllocationProblem
from engine.arrays import Bools, Floats
from engine.claim_flow import maximum_flow
from engine.network import Claims, Supply, build_network

#: The shares of a contract's last hours to count on, tried in this order.
_RELIANCES = (0.5, 0.75)
#: A contract hurries once less than this share of its day's traffic is left...
_CLOSING_SHARE = 0.25
#: ...by as much as would finish it with this share to spare, but no more than `_MOST_HURRY` times.
_SPARE_SHARE = 0.05
_MOST_HURRY = 4.0


@dataclass(frozen=True)
class GuardedProblem:
    market: AllocationProblem
    #: [segments]; multiply the probabilities found for `market` by these.
    reliance: Floats


def guard_last_day(
    market: AllocationProblem, ending: Bools, last_hours: Bools, whole_day: Floats
) -> GuardedProblem:
    """Hold back part of the `last_hours` and hurry the `ending`, as far as every quota allows.

    `whole_day` is each segment's supply as the day began.
    """
    ending = ending & (market.quotas > 0)
    careful = GuardedProblem(market, np.ones(len(market.supply)))
    if not ending.any():
        return careful
    missing = _missing(market)

    def fits(other: AllocationProblem) -> bool:
        return _missing(other) <= missing + 1

    left = (market.supply @ market.eligible) / np.maximum(whole_day @ market.eligible, 1e-9)
    hurry = left / np.maximum(left - _SPARE_SHARE, np.maximum(left, 1e-9) / _MOST_HURRY)
    extra = np.where(ending & (left < _CLOSING_SHARE), np.maximum(hurry - 1, 0), 0) * market.quotas
    if extra.any():
        hurried = (replace(market, quotas=market.quotas + extra / part) for part in (1, 2, 4))
        careful = replace(careful, market=next(filter(fits, hurried), market))

    held = last_hours & market.eligible[:, ending].any(axis=1)
    for share in _RELIANCES if held.any() else ():
        reliance = np.where(held, share, 1.0)
        caps = np.minimum(market.caps / reliance, 1)
        smaller = replace(careful.market, supply=market.supply * reliance, caps=caps)
        if fits(smaller):
            return GuardedProblem(smaller, reliance)
    return careful


def _missing(market: AllocationProblem) -> float:
    """The impressions of the quotas that cannot be delivered."""
    supply = Supply.of(market.supply[None], market.caps)
    quotas = np.minimum(market.quotas, market.supply.sum())
    demand = (quotas * supply.scale).astype(np.int64)
    claims = Claims(demand, market.eligible.T, np.ones((len(demand), 1), dtype=bool))
    delivered = maximum_flow(build_network(supply, claims), demand).total
    return float(market.quotas.sum() - delivered / supply.scale)
