"""Which segments share their statistics: CLUSTER+ within each group that may be merged."""

from collections.abc import Callable

import numpy as np

from engine.allocation import AllocationProblem
from engine.allocation.alike import alike
from engine.arrays import Ints
from engine.learning.clustering import cluster_plus
from engine.learning.evidence import Evidence

#: CLUSTER+ is quadratic, so it sees about this many segments at most; the rarest are pooled first.
MAX_CLUSTERED = 1024

Penalty = Callable[[Evidence], float]


def find_clusters(market: AllocationProblem, evidence: Evidence, penalty: Penalty) -> Ints:
    """Label the segments. Those whose eligible contracts or caps differ are never merged."""
    groups, _ = alike(market.eligible, market.caps)
    pools = _pool_rare(groups, evidence)
    clusters = pools.copy()
    order = np.argsort(groups, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        names, within = np.unique(pools[members], return_inverse=True)
        if len(names) > 1:
            counts = evidence.rows(members).pooled(within)
            clusters[members] = names[cluster_plus(counts, penalty(counts))[within]]
    return alike(clusters)[0]


def keep_clusters(market: AllocationProblem, earlier: Ints) -> Ints:
    """Split earlier labels where targeting now divides them. New segments, −1, go together."""
    return alike(alike(market.eligible, market.caps)[0], earlier)[0]


def _pool_rare(groups: Ints, evidence: Evidence) -> Ints:
    """One pool in each group for its segments that are unseen, or not among the most seen."""
    seen = evidence.impressions.sum(axis=1)
    common = np.argsort(-seen, kind="stable")[:MAX_CLUSTERED]
    own = np.full(len(groups), -1)
    own[common] = np.where(seen[common] > 0, common, -1)
    return alike(groups, own)[0]
