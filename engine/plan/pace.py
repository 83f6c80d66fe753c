"""How a contract would like to be delivered, if no other stood in its way."""

import numpy as np

from engine.arrays import Floats, Ints

#: Delivery runs this much ahead of the even line, so that a weak last day does not matter.
LEAD = 0.04


def even_pace(running: Floats, flight_days: Ints) -> Floats:
    """Equal amounts a day, finishing early enough to be `LEAD` ahead.

    `running` [claims, days] is the part of each day that a claim can still use. `flight_days`
    counts its days from when it began, so that the early finish stays put as they pass.
    """
    spare = flight_days * (1 - 1 / (1 + LEAD))
    until_end = np.cumsum(running[:, ::-1], axis=1)[:, ::-1]
    pace: Floats = np.clip(until_end - spare[:, None], 0, running)
    overdue = np.flatnonzero(~pace.any(axis=1) & running.any(axis=1))
    pace[overdue, (running[overdue] > 0).argmax(axis=1)] = 1
    return pace
