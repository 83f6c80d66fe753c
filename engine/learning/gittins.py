"""The Gittins index of a Beta(α, β) arm: equation (6) of the paper."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates
from scipy.optimize.elementwise import find_root

from engine.arrays import Floats

#: The dynamic programme stops learning after this many times 1 / (1 − γ) trials.
_DEPTH = 4

_TABLE_HORIZON = 50
_TABLE_CLICKS = np.geomspace(0.25, 1024, 9)
_TABLE_TRIALS = np.geomspace(1, 2**16, 17)


def gittins_index(alpha: ArrayLike, beta: ArrayLike, discount: float) -> Floats:
    """G(α, β): the known rate p that is worth as much as the arm. Time grows as 1 / (1 − γ)²."""
    successes, failures = np.asarray(alpha, dtype=float), np.asarray(beta, dtype=float)
    trials = successes + failures
    depth = int(_DEPTH / (1 - discount)) + 1

    def advantage(p: Floats, successes: Floats, trials: Floats) -> Floats:
        """The right side of (6) less its left, by backward induction on R − p / (1 − γ)."""
        counts = np.add.outer(np.arange(depth + 1), successes)
        worth: Floats = (counts / (trials + depth) - p) / (1 - discount)
        for step in range(depth - 1, -1, -1):
            ahead, mean = np.maximum(worth, 0), counts[: step + 1] / (trials + step)
            worth = mean - p + discount * (ahead[:-1] + mean * (ahead[1:] - ahead[:-1]))
        return worth.reshape(p.shape)

    mean = successes / trials
    highest = np.minimum(mean + np.sqrt(mean / trials) / (1 - discount), 1)
    index: Floats = find_root(
        advantage,
        (mean * (1 - 1e-9), highest),
        args=(successes, trials),
        tolerances={"xrtol": 1e-9},
    ).x
    return index


def gittins_bonus(clicks: Floats, trials: Floats, horizon: float) -> Floats:
    """(G − mean) / standard deviation for α = clicks, α + β = trials and 1 / (1 − γ) = horizon.

    Real horizons are thousands of impressions, too deep for the dynamic programme. But the bonus
    depends almost only on α and on trials / horizon, so one cached table serves every scale.
    """
    scaled = trials * (_TABLE_HORIZON / horizon)
    places = [_place(clicks, _TABLE_CLICKS), _place(scaled, _TABLE_TRIALS)]
    bonus: Floats = np.exp(map_coordinates(_log_bonuses(), places, order=1, mode="nearest"))
    # Past the table's end the bonus falls as 1 / √trials.
    bonus /= np.sqrt(np.maximum(scaled / _TABLE_TRIALS[-1], 1))
    return bonus


def _place(amounts: Floats, grid: Floats) -> Floats:
    places: Floats = np.interp(np.log(amounts), np.log(grid), np.arange(len(grid)))
    return places


@cache
def _log_bonuses() -> Floats:
    clicks, trials = np.meshgrid(_TABLE_CLICKS, _TABLE_TRIALS, indexing="ij")
    mean = np.minimum(clicks / trials, 0.5)
    index = gittins_index(mean * trials, (1 - mean) * trials, 1 - 1 / _TABLE_HORIZON)
    logs: Floats = np.log((index - mean) / np.sqrt(mean * (1 - mean) / (trials + 1)))
    return logs
