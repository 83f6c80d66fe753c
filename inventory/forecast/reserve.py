"""What a flight holds beyond its goal, because few days and few pages stray further than many.

The outlook's sellable page views are safe for a long, broad flight. Any other flight takes more of
them than it sells, by its reserve factor. The factor applies to what the flight still needs, so
the reserve is released as it delivers.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.forecast import robust
from inventory.forecast.outlook import TrafficOutlook

#: Factors are whole numbers of this many parts, so that `held` and `sold` undo each other exactly.
PARTS = 10_000


@dataclass(frozen=True)
class Reserves:
    """The reserve factors of some flights."""

    #: [flights], in `PARTS`; never under one whole.
    factors: Ints

    @classmethod
    def of(cls, outlook: TrafficOutlook, days: Bools, segments: Bools) -> Self:
        """For flights given as [flights, days] and [flights, segments]."""
        expected, sellable = (
            (segments @ views.T * days).sum(axis=1)
            for views in (outlook.expected, outlook.sellable)
        )
        margin = np.log(robust.ratio(expected, sellable, 1.0))
        counting: Floats = robust.ratio(margin > 0, expected)
        extra = np.sqrt(margin**2 + counting) - margin
        return cls(np.rint(np.exp(extra) * PARTS).astype(np.int64))

    def held(self, needs: Ints) -> Ints:
        """[flights]; the sellable supply that it takes to promise `needs`."""
        return -(-needs * self.factors // PARTS)

    def sold(self, supply: int) -> int:
        """The most that a single flight can be promised out of so much sellable supply."""
        return supply * PARTS // int(self.factors.item())
