"""Raking: class shares for groups of pages, from shares that are known by single attributes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints

_ROUNDS = 50


class Margin(NamedTuple):
    """What is known by the values of one attribute."""

    #: [groups]; its value's row of `shares`, or -1 where nothing is known.
    row: Ints
    #: [values, classes]
    shares: Floats


def raked(overall: Floats, margins: Sequence[Margin], weights: Floats) -> Floats:
    """[groups, classes]; shares that come close to each margin, and together give `overall`."""
    shares = np.tile(overall, (len(weights), 1))
    if not margins:
        return shares
    whole = Margin(np.zeros(len(weights), dtype=np.int64), overall[None])
    # The margins may disagree with the whole, which has the last word.
    for margin in [*margins, whole] * _ROUNDS + [whole] * 4 * _ROUNDS:
        shares = _fitted(shares, margin, weights)
    return shares


def _fitted(shares: Floats, margin: Margin, weights: Floats) -> Floats:
    sums = np.zeros((len(margin.shares) + 1, shares.shape[1]))
    np.add.at(sums, margin.row, shares * weights[:, None])
    wanted = np.vstack([margin.shares * sums[:-1].sum(axis=1, keepdims=True), sums[-1]])
    scaled = shares * np.divide(wanted, sums, out=np.ones(sums.shape), where=sums > 0)[margin.row]
    totals = scaled.sum(axis=1, keepdims=True)
    fitted: Floats = np.divide(scaled, totals, out=shares.copy(), where=totals > 0)
    return fitted
