"""The array types that the engine takes and returns, and two operations that NumPy lacks."""

from dataclasses import fields, is_dataclass

import numpy as np
from numpy.typing import NDArray

Bools = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
#: Arc ends are the bulk of a large network, and OR-Tools takes them in 32 bits.
Indices = NDArray[np.int32]


def sum_by(groups: Indices | Ints, amounts: Ints, size: int) -> Ints:
    """The sum of `amounts` in each group: `np.bincount` without its detour through floats."""
    sums = np.zeros(size, dtype=np.int64)
    np.add.at(sums, groups, amounts)
    return sums


def equal_rows(table: np.ndarray) -> tuple[Ints, Ints]:
    """The first row of each group of equal rows, and each row's group."""
    rows = np.ascontiguousarray(table)
    keys = rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    _, examples, groups = np.unique(keys, return_index=True, return_inverse=True)
    return examples, groups


def same(one: object, other: object) -> bool:
    """Whether two values are equal, where they may be dataclasses or sequences that hold arrays."""
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(np.asarray(one), np.asarray(other))
    if is_dataclass(one) and type(one) is type(other):
        return all(same(getattr(one, f.name), getattr(other, f.name)) for f in fields(one))
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(same, one, other))
    return one == other
