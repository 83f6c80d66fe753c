"""What Problem 1 takes and what it gives, for n segments and m contracts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.pages import PLAIN, Pages, PageTerms

#: The share of all slots that the flow solver's rounding can lose.
FLOW_PRECISION = 1e-11


@dataclass(frozen=True)
class AllocationProblem:
    """The slots on offer and the claims on them."""

    supply: Floats  #: [n] slots in each segment: k_i, not normalised
    caps: Floats  #: [n] the largest share of those slots that one contract may take: p_k
    eligible: Bools  #: [n, m]
    quotas: Floats  #: [m] impressions to deliver: h_j, not normalised
    importance: Floats  #: [m] g_j
    priority: Ints  #: [m] higher is served first when the quotas do not all fit
    pages: Pages | None = None  #: the same supply by kind of page, for one day
    terms: Sequence[PageTerms] = ()  #: [m] if left out, all are `PLAIN`
    optional: Floats | None = None  #: [m] the part of each quota that takes only unsold slots
    usable: Floats | None = None  #: [n] the share of the slots that contracts may take together

    def __post_init__(self) -> None:
        segments, contracts = self.eligible.shape
        object.__setattr__(self, "terms", tuple(self.terms) or (PLAIN,) * contracts)
        sizes = {"supply": segments, "caps": segments, "quotas": contracts, "importance": contracts}
        for name, size in sizes.items():
            amounts = getattr(self, name)
            if amounts.shape != (size,) or not (np.isfinite(amounts) & (amounts >= 0)).all():
                raise ValueError(
                    f"The market's {name} must be {size} finite numbers, none below 0."
                )

    @property
    def required(self) -> Floats:
        """[m] the quotas without their optional part."""
        return self.quotas if self.optional is None else self.quotas - self.optional

    def with_up_to(self, most: Floats) -> Self:
        """The same problem, in which unsold slots take each contract on to `most`."""
        quotas = np.maximum(self.quotas, most)
        return replace(self, quotas=quotas, optional=quotas - self.required)

    @property
    def ceilings(self) -> Floats:
        """[n, m] the largest display probability of each pair."""
        return self.eligible * self.caps[:, None]

    @property
    def even_shares(self) -> Floats:
        """[n, m] the probabilities that spread each quota over its segments by their traffic."""
        reach = self.supply @ self.eligible
        shares = np.divide(self.quotas, reach, out=np.zeros(len(reach)), where=reach > 0)
        return np.minimum(shares, self.ceilings)


@dataclass(frozen=True)
class Allocation:
    """A solution. What a row of `probabilities` leaves of 1 goes to the filler."""

    probabilities: Floats  #: [n, m] d_ij, for each slot
    delivered: Floats  #: [m] expected impressions, never above the quota
    shortfall: Floats  #: [m] the rest of the quota
    repeating: Bools | None = None  #: [m] those whose quota does not fit once a page

    @classmethod
    def of(
        cls, market: AllocationProblem, probabilities: Floats, precision: float = FLOW_PRECISION
    ) -> "Allocation":
        """Total `probabilities`, which a solver found to within `precision`."""
        trimmed = shrink_to_fit(market, np.clip(probabilities, 0, market.ceilings))
        delivered = np.minimum(market.supply @ trimmed, market.quotas)
        met = market.quotas - delivered <= precision * market.supply.sum()
        delivered = np.where(met & (delivered > 0), market.quotas, delivered)
        return cls(trimmed, delivered, market.quotas - delivered)


def shrink_to_fit(market: AllocationProblem, probabilities: Floats) -> Floats:
    """Scale down the contracts that pass their quota, then the segments that pass 1."""
    taken = market.supply @ probabilities
    fitted = probabilities * np.divide(
        market.quotas, taken, out=np.ones(len(taken)), where=taken > market.quotas
    )
    fitted /= np.maximum(fitted.sum(axis=1, keepdims=True), 1)
    return fitted
