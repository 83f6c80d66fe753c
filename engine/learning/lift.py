"""How many more clicks optimised traffic earns than the holdout does."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

#: With fewer clicks than this in either arm, the interval's normal approximation is poor.
MIN_CLICKS = 10
_Z_95 = 1.959964


@dataclass(frozen=True)
class Lift:
    """A relative gain in click rate (0.25 is 25% more clicks) and its 95% interval."""

    estimate: float
    low: float
    high: float


def lift(
    impressions: ArrayLike,
    clicks: ArrayLike,
    holdout_impressions: ArrayLike,
    holdout_clicks: ArrayLike,
) -> Lift | None:
    """Compare the arms contract by contract; `None` when there is too little data.

    This is the Mantel-Haenszel rate ratio with Greenland and Robins's variance, so a different
    mix of contracts in the two arms is not mistaken for a gain.
    """
    counts = np.array([impressions, clicks, holdout_impressions, holdout_clicks], dtype=float)
    shown, clicked, held, held_clicked = counts[:, (counts[0] > 0) & (counts[2] > 0)]
    if min(clicked.sum(), held_clicked.sum()) < MIN_CLICKS:
        return None
    both = shown + held
    optimised, holdout = (clicked * held / both).sum(), (held_clicked * shown / both).sum()
    scatter = (shown * held * (clicked + held_clicked) / both - clicked * held_clicked) / both
    margin = math.exp(_Z_95 * math.sqrt(max(scatter.sum(), 0) / (optimised * holdout)))
    ratio = float(optimised / holdout)
    return Lift(ratio - 1, ratio / margin - 1, ratio * margin - 1)
