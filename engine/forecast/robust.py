"""Statistics down the first axis of an array in which NaN stands for unknown."""

import numpy as np
from scipy.sparse import csr_array

from engine.arrays import Floats, Ints

MAD_TO_DEVIATION = 1.4826


def ratio(top: Floats, bottom: Floats, otherwise: Floats | float = 0.0) -> Floats:
    """`top / bottom`, or `otherwise` where `bottom` is zero or unknown."""
    usable = bottom > 0
    return np.where(usable, top / np.where(usable, bottom, 1), otherwise)


def count(values: Floats) -> Floats:
    """How many values are known."""
    return np.asarray(np.isfinite(values).sum(axis=0), dtype=float)


def mean(values: Floats, weights: Floats | float = 1.0, otherwise: float = np.nan) -> Floats:
    known = np.isfinite(values)
    used = np.where(known, weights, 0)
    return ratio((np.where(known, values, 0) * used).sum(axis=0), used.sum(axis=0), otherwise)


def median(values: Floats) -> Floats:
    """The median of the known values.

    NaN where nothing is known. Much faster than `np.nanmedian` on many short columns.
    """
    ordered = np.sort(values, axis=0)
    known = np.isfinite(values).sum(axis=0, keepdims=True)
    low = np.take_along_axis(ordered, np.maximum(known - 1, 0) // 2, axis=0)
    high = np.take_along_axis(ordered, known // 2, axis=0)
    return np.asarray((low[0] + high[0]) / 2)


def deviation(residuals: Floats) -> Floats:
    """The standard deviation around zero, unmoved by outliers; 0 where nothing is known."""
    return np.nan_to_num(MAD_TO_DEVIATION * median(np.abs(residuals)))


def quantiles(values: Floats, weights: Floats, levels: list[float]) -> list[Floats]:
    """Weighted quantiles; 0 where nothing is known."""
    order = np.argsort(values, axis=0)
    ordered = np.nan_to_num(np.take_along_axis(values, order, axis=0))
    mass = np.take_along_axis(np.where(np.isfinite(values), weights, 0), order, axis=0).cumsum(0)
    places = [(mass < level * mass[-1]).sum(axis=0, keepdims=True) for level in levels]
    return [np.take_along_axis(ordered, place, axis=0)[0] for place in places]


def earlier(values: Floats, rows: int) -> Floats:
    """In each row, the values from `rows` rows before."""
    return np.concatenate([np.full((rows, values.shape[1]), np.nan), values])[: len(values)]


def trailing(values: Floats, length: int) -> Floats:
    """Each row with the rows before it, as [age, rows, columns]."""
    padded = np.concatenate([np.full((length - 1, values.shape[1]), np.nan), values])
    return np.stack([padded[length - 1 - age : len(padded) - age] for age in range(length)])


def by_week(daily: Floats) -> Floats:
    """Days as [day of the week, weeks, columns]. The last week ends on the last day."""
    padded = np.concatenate([np.full((-len(daily) % 7, daily.shape[1]), np.nan), daily])
    return padded.reshape(-1, 7, daily.shape[1]).swapaxes(0, 1)


def add_up(values: Floats, group: Ints, groups: int) -> Floats:
    """Sum the columns of each group, as [rows, groups]."""
    members = csr_array((np.ones(len(group)), (group, np.arange(len(group)))), (groups, len(group)))
    return np.asarray(members @ values.T).T


def tally(group: Ints, values: Floats, groups: int) -> Floats:
    """Sum the values of each group."""
    return np.asarray(np.bincount(group, values, groups), dtype=float)
