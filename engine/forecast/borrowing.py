"""Let a thin segment borrow from the attribute values that it shares with others."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.forecast import robust


def parents(placement: Ints, attributes: Ints) -> list[Ints]:
    """For each attribute but the placement, number the segments by placement and value."""
    return [
        np.unique(placement * (np.ptp(values) + 1) + values, return_inverse=True)[1]
        for values in attributes.T[1:]
    ]


def borrowed_ratio(came: Floats, due: Floats, groups: list[Ints], prior_views: float) -> Floats:
    """`came / due` for [rows, segments] of page views, steadied by each segment's parents.

    A segment's own ratio counts for half once it rests on `prior_views`.
    """
    prior = np.ones_like(came)
    for group in groups:
        sums = [robust.add_up(v, group, group.max() + 1) for v in (came, due * prior)]
        prior *= ((sums[0] + prior_views) / (sums[1] + prior_views))[:, group]
    return prior * (came + prior_views) / (due * prior + prior_views)
