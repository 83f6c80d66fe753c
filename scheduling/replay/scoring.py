"""How a replay went."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from campaigns.dayparts import Dayparts
from campaigns.names import PLACEMENT
from engine.arrays import Bools, Floats, Ints
from engine.availability import Book
from engine.caps import cap_for
from engine.network import Claims, Supply
from scheduling.replay.deals import Deals
from scheduling.replay.world import SEGMENTS, SLOTS, World

#: A contract is smooth if, at the end of this share of its days...
SMOOTH_DAYS = 0.8
#: ...its total is this close to the straight line from its start to its goal.
SMOOTH_WITHIN = 0.12
#: A plan is even if it never strays further than this from that line.
EVEN_WITHIN = 0.06


@dataclass(frozen=True)
class Score:
    """How well a replay delivered its book. All but `clicks` are fractions."""

    #: Of the booked impressions; a contract's overshoot does not make up for another's shortfall.
    delivered: float
    under_delivery: float
    #: The worst contract's, of its goal.
    overshoot: float
    #: The smooth ones among the contracts whose plan is even. `None` if there are none.
    smoothness: float | None
    clicks: int
    click_rate: float

    @classmethod
    def of(cls, deals: Deals, shown: Ints, clicks: int, even: Bools) -> Self:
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
        )


def on_line(deals: Deals, daily: Floats, within: float) -> Floats:
    """[contracts]; the share of its days that each ends close enough to its line."""
    lengths = deals.days.sum(axis=1)
    line = np.cumsum(deals.days, axis=1) * (deals.goals / lengths)[:, None]
    close = np.abs(np.cumsum(daily, axis=1) - line) <= within * line
    share: Floats = (close & deals.days).sum(axis=1) / lengths
    return share


def best_possible(world: World, deals: Deals, dayparts: Dayparts) -> float:
    """The share of the book that a server which knew all traffic in advance could deliver."""
    slots = np.tile([SLOTS[values[PLACEMENT]] for values in SEGMENTS], len(dayparts.names))
    views = np.add.reduceat(world.views, dayparts.starts, axis=1).reshape(len(world.views), -1)
    impressions = views * slots * (1 - world.scenario.beacon_loss)
    supply = Supply.of(impressions, np.array([cap_for(k) for k in slots]))
    claims = Claims(deals.goals, deals.eligible.reshape(len(slots), -1).T, deals.days)
    return float(Book(supply, claims).flow.total / supply.scale / deals.goals.sum())
