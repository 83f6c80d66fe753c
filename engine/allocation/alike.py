"""Finds the segments that cannot be told apart."""

import numpy as np

from engine.arrays import Ints


def alike(*tables: np.ndarray) -> tuple[Ints, Ints]:
    """Group the rows that are equal in every table.

    Returns each row's group, numbered in order of appearance, and each group's first row.
    """
    groups: dict[bytes, int] = {}
    labels = np.array(
        [groups.setdefault(row.tobytes(), len(groups)) for row in np.column_stack(tables)],
        dtype=np.int64,
    )
    return labels, np.unique(labels, return_index=True)[1]
