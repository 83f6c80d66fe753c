"""What a flight holds beyond its goal, because few days and few pages stray further than many.

The outlook's sellable page views are safe for a long, broad flight. Any other flight takes more of
them than it sells, by its reserve factor. The factor applies to what the flight still needs, so
the reserve is released as it delivers.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Floats, Ints

#: Factors are whole numbers of this many parts, so that `held` and `sold` undo each other exactly.
PARTS = 10_000


@dataclass(frozen=True)
class Reserves:
    """The reserve factors of some flights."""

    #: [flights], in `PARTS`; never under one whole.
    parts: Ints

    @classmethod
    def of(cls, factors: Floats) -> Self:
        return cls(np.rint(factors * PARTS).astype(np.int64))

    @property
    def factors(self) -> Floats:
        return self.parts / PARTS

    def held(self, needs: Ints) -> Ints:
        """[flights]; the sellable supply that it takes to promise `needs`."""
        wholes, rest = np.divmod(needs, PARTS)
        return wholes * self.parts - (-rest * self.parts // PARTS)

    def sold(self, supply: int) -> int:
        """The most that a single flight can be promised out of so much sellable supply."""
        return supply * PARTS // int(self.parts.item())
