"""Extra care on a contract's last day, when nothing can be made up tomorrow.

Left alone, Problem 1 may save such a contract for the evening, where its click rate is best, and
aim to finish at the stroke of midnight. A weak evening would then leave it short.
"""

from dataclasses import replace

import numpy as np

from engine.allocation import AllocationProblem, shortfall
from engine.arrays import Bools, Floats

#: The shares of a contract's last hours to count on, tried in this order.
_RELIANCES = (0.5, 0.75)
#: A contract hurries once less than this share of its day's traffic is left...
_CLOSING_SHARE = 0.25
#: ...by as much as would finish it with this share to spare, but no more than `_MOST_HURRY` times.
_SPARE_SHARE = 0.05
_MOST_HURRY = 4.0


def guard_last_day(
    market: AllocationProblem, ending: Bools, last_hours: Bools, whole_day: Floats
) -> AllocationProblem:
    """The problem with the `ending` hurried and part of the `last_hours` held back.

    Both go only as far as every quota allows, and make no contract repeat on a page. `whole_day`
    is each segment's supply as the day began.
    """
    ending = ending & (market.quotas > 0)
    if not ending.any():
        return market
    held = last_hours & market.eligible[:, ending].any(axis=1)
    if held.any():
        once = replace(market, terms=[own.preferred for own in market.terms])
        checks = [market] if market.pages is None or once.terms == market.terms else [market, once]
        missing = sum(map(shortfall, checks))
        for share in _RELIANCES:
            usable = np.where(held, share, 1.0)
            if sum(shortfall(replace(check, usable=usable)) for check in checks) <= missing + 1:
                market = replace(market, usable=usable)
                break

    left = (market.supply @ market.eligible) / np.maximum(whole_day @ market.eligible, 1e-9)
    hurry = left / np.maximum(left - _SPARE_SHARE, np.maximum(left, 1e-9) / _MOST_HURRY)
    return market.with_up_to(np.where(ending & (left < _CLOSING_SHARE), hurry, 0) * market.quotas)
