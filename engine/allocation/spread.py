"""Among equally good solutions, the one that follows traffic most closely."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from engine.allocation.transport_table import Optimum, TransportTable
from engine.arrays import Bools, Floats, Ints

_MAX_SWEEPS = 300
#: Fitting ends when it misses the totals by the first share, or by the second if it has slowed:
#: if the miss has not halved in `_PATIENCE` sweeps.
_EXACT, _CLOSE = 1e-10, 3e-3
_PATIENCE = 4


def spread(optimum: Optimum) -> Ints:
    """Break the ties of a table whose last row is the shortfall and last column the filler."""
    ties, cells = optimum.ties(), optimum.cells
    movable = _movable(ties, cells)
    if not movable.any():
        return cells
    ties = replace(
        ties, lower=np.where(movable, ties.lower, cells), upper=np.where(movable, ties.upper, cells)
    )
    # Proportional fitting only converges in the limit; the flow makes its answer exact.
    return ties.closest(_proportional(ties, cells, movable)).cells


def _movable(ties: TransportTable, cells: Ints) -> Bools:
    """The cells within strongly connected parts of the residual network, if it has any cycle."""
    row, column = np.nonzero(ties.lower < ties.upper)
    up = cells[row, column] < ties.upper[row, column]
    down = cells[row, column] > ties.lower[row, column]
    size, (tail, head) = ties.node_count, ties.arcs(row, column)
    tails, heads = np.concatenate([tail[up], head[down]]), np.concatenate([head[up], tail[down]])
    residual = coo_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
    count, parts = connected_components(residual, connection="strong")
    inside = parts[tail] == parts[head]
    movable = np.zeros(cells.shape, dtype=bool)
    if inside.sum() > size - count:  # More edges than a forest has.
        movable[row[inside], column[inside]] = True
    return movable


def _proportional(ties: TransportTable, cells: Ints, movable: Bools) -> Ints:
    """Cells of the form traffic × a row's factor × a column's factor, held within their bounds.

    These minimise the relative entropy to traffic. The filler is slack: a row that may have some
    keeps a factor of 1 until it is full.
    """
    height, width = len(ties.rows), len(ties.columns)
    row, column = np.nonzero(movable[:height, :-1])
    lower, upper = ties.lower[row, column].astype(float), ties.upper[row, column].astype(float)
    slack = movable[:height, -1].copy()
    slack[-1] = False
    row_totals = (
        np.bincount(row, cells[row, column], height) + slack * (cells - ties.lower)[:height, -1]
    )
    column_totals = np.bincount(column, cells[row, column], width)
    traffic = ties.rows[row].astype(float)
    row_factors = np.ones(height)
    column_factors = _ratio(column_totals, np.bincount(column, traffic, width))
    most = np.where(slack, 1, np.inf)

    def fitted() -> Floats:
        wanted = traffic * row_factors[row] * column_factors[column]
        held: Floats = np.minimum(np.maximum(wanted, lower), upper)
        return held

    misses = [np.inf] * _PATIENCE
    for _ in range(_MAX_SWEEPS):
        row_factors *= _ratio(row_totals, np.bincount(row, fitted(), height))
        np.minimum(row_factors, most, out=row_factors)
        reached = np.bincount(column, fitted(), width)
        column_factors *= _ratio(column_totals, reached)
        miss = np.abs(reached - column_totals).sum() / (column_totals.sum() or 1)
        if miss < _EXACT or misses[-_PATIENCE] / 2 < miss < _CLOSE:
            break
        misses.append(miss)
    targets = np.zeros_like(cells)
    targets[row, column] = fitted()
    return targets


def _ratio(wanted: np.ndarray, reached: np.ndarray) -> Floats:
    ratio: Floats = np.divide(wanted, reached, out=np.ones(len(wanted)), where=wanted * reached > 0)
    return ratio
