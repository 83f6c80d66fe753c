"""CLUSTER+, Figure 1 of the paper, and the naive CLUSTER that it speeds up.

Both merge, again and again, the two clusters whose union lowers I = LL + PT the most, where PT
charges `penalty` for each cluster. They return a label for each segment.
"""

import numpy as np

from engine.arrays import Floats, Ints
from engine.learning.evidence import Evidence

_TINY = 1e-300
#: Gains are compared to this many decimals, so that rounding noise does not break ties.
_DECIMALS = 6


def aic_penalty(evidence: Evidence) -> float:
    """The penalty of AIC.

    One for each free parameter of a cluster: a click rate for each ad that has been shown.
    """
    return float(evidence.impressions.any(axis=0).sum())


def mdl_penalty(evidence: Evidence) -> float:
    """The penalty of MDL: half the logarithm of the sample size for each free parameter."""
    return aic_penalty(evidence) * float(np.log(max(evidence.impressions.sum(), 1.0))) / 2


def cluster_plus(evidence: Evidence, penalty: float) -> Ints:
    """Cluster the segments by CLUSTER+.

    It remembers each cluster's best partner, mdp, and the gain of merging with it, mda.
    """
    partition = _Partition(evidence, penalty)
    gains = partition.all_gains()
    partner, gain = gains.argmax(axis=1), gains.max(axis=1)
    while gain[best := int(gain.argmax())] > 0:
        kept, gone = sorted((best, int(partner[best])))
        partition.merge(kept, gone)
        others = np.flatnonzero(partition.alive)
        others = others[others != kept]
        gains[gone, :] = gains[:, gone] = gain[gone] = -np.inf
        gains[kept, others] = gains[others, kept] = partition.gains(kept, others)
        # Only those who lost their partner, or may prefer the union, need to look again.
        stale = (partner == kept) | (partner == gone) | (gains[kept] >= gain)
        stale[kept] = True
        stale &= partition.alive
        partner[stale], gain[stale] = gains[stale].argmax(axis=1), gains[stale].max(axis=1)
    return partition.labels()


def cluster_naive(evidence: Evidence, penalty: float) -> Ints:
    """Cluster the segments by CLUSTER, which works out every gain afresh before each merge."""
    partition = _Partition(evidence, penalty)
    while (gains := partition.all_gains()).max() > 0:
        partition.merge(*divmod(int(gains.argmax()), len(gains)))
    return partition.labels()


class _Partition:
    """Clusters, each known by its first segment, with their pooled counts."""

    def __init__(self, evidence: Evidence, penalty: float) -> None:
        shown = evidence.impressions.any(axis=0)
        impressions, clicks = evidence.impressions[:, shown], evidence.clicks[:, shown]
        self._counts = np.hstack([clicks, impressions - clicks, impressions])
        self._signs = np.repeat([-1.0, -1.0, 1.0], shown.sum())
        self._losses = self._loss(self._counts)
        self._penalty = penalty
        self._owners = np.arange(len(impressions))
        self.alive = np.ones(len(impressions), dtype=bool)

    def _loss(self, counts: Floats) -> Floats:
        """LL, the minus log likelihood: D log D − C log C − (D − C) log (D − C), over the ads."""
        terms = np.maximum(counts, _TINY)
        np.log(terms, out=terms)
        terms *= counts
        losses: Floats = terms @ self._signs
        return losses

    def gains(self, cluster: int, others: Ints) -> Floats:
        """I({Z1, Z2}) − I({Z1 ∪ Z2}) for each of `others`."""
        united = self._loss(self._counts[others] + self._counts[cluster])
        apart = self._losses[others] + self._losses[cluster]
        gains: Floats = (apart - united + self._penalty).round(_DECIMALS)
        return gains

    def all_gains(self) -> Floats:
        gains = np.full((len(self.alive),) * 2, -np.inf)
        clusters = np.flatnonzero(self.alive)
        for place, cluster in enumerate(clusters[:-1].tolist(), start=1):
            later = clusters[place:]
            gains[cluster, later] = gains[later, cluster] = self.gains(cluster, later)
        return gains

    def merge(self, kept: int, gone: int) -> None:
        self._counts[kept] += self._counts[gone]
        self._losses[kept] = self._loss(self._counts[kept])
        self._owners[self._owners == gone] = kept
        self.alive[gone] = False

    def labels(self) -> Ints:
        return np.unique(self._owners, return_inverse=True)[1]
