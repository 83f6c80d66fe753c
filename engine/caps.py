"""How much of a page's slots one ad may take: p_k of inequality (8), from Table 4."""

import numpy as np

from engine.arrays import Floats, Ints

MAX_SLOTS = 10

#: Every p_k is a whole number of these parts, so capped flows can stay integral.
CAP_PARTS = 1000

_CAPS = (1000, 458, 294, 215, 164, 138, 117, 102, 83, 79)


def cap_for(slots: int) -> float:
    """The largest display probability that ADSelect's queues sustain with `slots` ads a page."""
    if not 1 <= slots <= MAX_SLOTS:
        raise ValueError(f"A page has 1 to {MAX_SLOTS} slots, not {slots}.")
    return _CAPS[slots - 1] / CAP_PARTS


def cap_for_any(slots: int) -> float:
    """`cap_for`, and for a feed with more slots the cap that keeps one ad to as much of a page."""
    if slots <= MAX_SLOTS:
        return cap_for(slots)
    return max(1, _CAPS[-1] * MAX_SLOTS // slots) / CAP_PARTS


def caps_for(slots: Ints) -> Floats:
    """`cap_for_any` of each."""
    return np.array([cap_for_any(k) for k in range(1, slots.max(initial=0) + 1)])[slots - 1]
