"""The affine scaling method for Problem 1, a few steps at a time: section 3.2 of the paper."""

import numpy as np

from engine.allocation import AllocationProblem
from engine.arrays import Bools, Floats

STEP = 0.9
STEPS = 10

#: A start keeps this share away from every bound, so that an abandoned pair can come back.
_MARGIN = 1e-4
_FITTING_SWEEPS = 20
_RIDGE = 1e-10


def affine_steps(
    market: AllocationProblem, values: Floats, earlier: Floats, steps: int = STEPS
) -> Floats:
    """Display probabilities after `steps` steps from `earlier`; NaN for pairs that cannot show.

    The paper regains feasibility through a large penalty, which spends all ten steps when quotas
    have changed. Here the start is rescaled to them, and the steps keep the totals it reached.
    """
    even = market.even_shares
    live = (even > 0) & (market.supply > 0)[:, None]
    if not live.any():
        return np.full(live.shape, np.nan)
    traffic = market.supply / market.supply.sum()
    gradient = np.where(live, values * market.importance * traffic[:, None], 0)
    gradient /= np.abs(gradient).max() or 1

    shares = _start(market, live, even, earlier)
    filler = 1 - shares.sum(axis=1)
    for _ in range(steps):
        room = np.minimum(shares, market.caps[:, None] - shares)
        ascent, filler_ascent = _projected(room, filler, traffic, gradient)
        slope = np.hypot(np.linalg.norm(ascent), np.linalg.norm(filler_ascent))
        if slope <= 1e-7 * np.linalg.norm(room * gradient):  # Only rounding noise is left.
            break
        shares += room * ascent * (STEP / slope)
        filler += filler * filler_ascent * (STEP / slope)
    return np.where(live, shares, np.nan)


def _start(market: AllocationProblem, live: Bools, even: Floats, earlier: Floats) -> Floats:
    """An interior point near `earlier`, rescaled to today's quotas. New pairs start even."""
    shares: Floats = np.maximum(np.where(np.isnan(earlier), even, earlier), _MARGIN * even) * live
    for _ in range(_FITTING_SWEEPS):
        taken = market.supply @ shares
        shares *= np.divide(market.quotas, taken, out=np.ones(len(taken)), where=taken > 0)
        np.minimum(shares, market.caps[:, None], out=shares)
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1)
    return shares * (1 - _MARGIN)


def _projected(
    room: Floats, filler: Floats, traffic: Floats, gradient: Floats
) -> tuple[Floats, Floats]:
    """The scaled gradient, less the part that would change the totals of conditions (2) and (3).

    The segments' block of the normal equations is diagonal, so only an m × m system is left.
    """
    squares = room**2
    rows = squares.sum(axis=1) + filler**2
    cross = squares * traffic[:, None]
    columns = traffic @ cross
    system = np.diag(columns * (1 + _RIDGE) + (columns == 0)) - cross.T @ (cross / rows[:, None])
    pull = squares * gradient
    by_segment = pull.sum(axis=1) / rows
    prices = np.linalg.solve(system, traffic @ pull - by_segment @ cross)
    rents = by_segment - cross @ prices / rows
    return room * (gradient - rents[:, None] - np.outer(traffic, prices)), -filler * rents
