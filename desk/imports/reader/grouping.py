"""Adds up the rows that share a key."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Ints


def groups(keys: Sequence[Ints]) -> tuple[Ints, Ints]:
    """The first row of each distinct key, in the order of the keys, and the group of each row."""
    group = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        shifted = key - key.min()
        _, first, group = np.unique(
            group * (shifted.max() + 1) + shifted, return_index=True, return_inverse=True
        )
    return first, group


def sums(group: Ints, counts: Ints) -> Ints:
    """Exact, where `np.bincount` would go through floats."""
    totals = np.zeros(group.max() + 1, dtype=np.int64)
    np.add.at(totals, group, counts)
    return totals
