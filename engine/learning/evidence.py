"""What is known about each pair of segment and contract, and how it ages."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from engine.arrays import Floats, Ints

HALF_LIFE_DAYS = 28


def fade(age_in_days: ArrayLike) -> Floats:
    """The weight of counts of this age. Counts from the future weigh as today's do."""
    weights: Floats = np.exp2(-np.maximum(age_in_days, 0) / HALF_LIFE_DAYS)
    return weights


@dataclass(frozen=True)
class Evidence:
    """The impressions and clicks of each pair of segment and contract, faded by age."""

    impressions: Floats  #: [n, m] D_ij
    clicks: Floats  #: [n, m] C_ij

    def pooled(self, clusters: Ints) -> "Evidence":
        """One row for each cluster: D_Zj and C_Zj."""
        return Evidence(totals(clusters, self.impressions), totals(clusters, self.clicks))

    def rows(self, segments: Ints) -> "Evidence":
        return Evidence(self.impressions[segments], self.clicks[segments])


@dataclass(frozen=True)
class Background:
    """What is known of the n segments and the m contracts, apart from their counts."""

    #: For each attribute, [n] a number for each segment's value. Not recorded is a value too.
    attributes: Sequence[Ints] = ()
    #: [m + e] a key for the advertiser of each contract, and then of each earlier one.
    advertisers: Ints | None = None
    #: [n, e] the counts of contracts that teach, but are not being scheduled.
    earlier: Evidence | None = None

    def with_earlier(self, evidence: Evidence) -> Evidence:
        """[n, m + e] the counts of both."""
        if self.earlier is None:
            return evidence
        return Evidence(
            np.hstack([evidence.impressions, self.earlier.impressions]),
            np.hstack([evidence.clicks, np.minimum(self.earlier.clicks, self.earlier.impressions)]),
        )


def totals(clusters: Ints, amounts: Floats) -> Floats:
    """Add up the rows of `amounts` that share a cluster."""
    size = len(clusters)
    members = csr_array(
        (np.ones(size), clusters, np.arange(size + 1)), shape=(size, clusters.max(initial=-1) + 1)
    )
    sums: Floats = members.T @ amounts
    return sums


@dataclass(frozen=True)
class Estimate:
    """An estimator's belief about each pair's click rate."""

    rates: Floats  #: [n, m] c_ij
    means: Floats  #: [n, m] the same under a prior, so never 0 or 1
    errors: Floats  #: [n, m] the standard deviations about those means
    impressions: Floats  #: [n, m] the count that each rate rests on: the pair's or its cluster's
    leads: Floats | float = 1.0  #: [n, m] above 1 where similar segments suggest trying the pair
    #: [n, m] a further standard deviation, from factors that the pair shares with other segments.
    shared_errors: Floats | float = 0.0
    #: [m] the share of its even spread that a contract starts with: less if it borrows evidence.
    spread: Floats | float = 1.0
