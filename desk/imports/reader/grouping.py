"""Adds up the rows that share a key."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Ints, sum_by

_BATCH = 20_000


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
    return sum_by(group, counts, int(group.max()) + 1)


def summed_rows(keys: Sequence[Ints], counts: Sequence[Ints]) -> Iterator[list[int]]:
    """Each distinct key followed by its sums, without all of them as Python objects at once."""
    first, group = groups(keys)
    table = np.column_stack([*(key[first] for key in keys), *(sums(group, c) for c in counts)])
    return (row for i in range(0, len(table), _BATCH) for row in table[i : i + _BATCH].tolist())
