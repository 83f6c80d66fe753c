"""How a replay went."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Bools, Floats, Ints
from scheduling.replay.audience import Audience
from scheduling.replay.deals import Deals

#: A contract is smooth if, at the end of this share of its days...
SMOOTH_DAYS = 0.8
#: ...its total is this close to the straight line from its start to its goal.
SMOOTH_WITHIN = 0.12
#: A plan is even if it never strays further than this from that line.
EVEN_WITHIN = 0.06


@dataclass(frozen=True)
class ReplayScore:
    """How well a replay delivered its book."""

    #: Of the booked impressions; a contract's overshoot does not make up for another's shortfall.
    delivered: float
    under_delivery: float
    #: The worst contract's, of its goal.
    overshoot: float
    #: The smooth ones among the contracts whose plan is even. `None` if there are none.
    smoothness: float | None
    clicks: int
    click_rate: float
    #: As the `Audience` counted them. `None` for a policy that has none.
    expected_clicks: float | None = None
    repeats: int | None = None

    @classmethod
    def of(
        cls, deals: Deals, shown: Ints, clicks: int, even: Bools, audience: Audience | None = None
    ) -> Self:
        """Score what was shown. `shown` is [contracts, days]."""
        totals = shown.sum(axis=1)
        delivered = float(np.minimum(totals, deals.goals).sum() / deals.goals.sum())
        smooth = on_line(deals, shown.astype(float), SMOOTH_WITHIN) >= SMOOTH_DAYS
        return cls(
            delivered=delivered,
            under_delivery=1 - delivered,
            overshoot=float(max(0, (totals / deals.goals - 1).max())),
            smoothness=float(smooth[even].mean()) if even.any() else None,
            clicks=clicks,
            click_rate=clicks / max(1, int(totals.sum())),
            expected_clicks=audience.expected_clicks if audience else None,
            repeats=audience.repeats if audience else None,
        )


def on_line(deals: Deals, daily: Floats, within: float) -> Floats:
    """[contracts]; the share of its days that each ends close enough to its line."""
    lengths = deals.days.sum(axis=1)
    line = np.cumsum(deals.days, axis=1) * (deals.goals / lengths)[:, None]
    close = np.abs(np.cumsum(daily, axis=1) - line) <= within * line
    share: Floats = (close & deals.days).sum(axis=1) / lengths
    return share
