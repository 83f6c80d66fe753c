"""The network with one more layer: source → claim → leg → gate → supply node → sink.

A leg is one claim in one stretch of days, so the flow through it is what the plan decides.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Bools, Floats, Indices, Ints, sum_by
from engine.network import DatedNetwork


@dataclass(frozen=True)
class Legs:
    """The claims cut into legs, one for each stretch of days, in units."""

    network: DatedNetwork
    #: [claims]; what each is to get, which is known to fit.
    amounts: Ints
    #: [legs]
    claim: Ints
    stretch: Ints
    first_day: Ints
    hasty: Bools
    #: [legs]; what the claim's pace asks for (nothing, if it is hasty), and the most that fits.
    wish: Floats
    room: Ints
    #: [legs]; what has been delivered already, on the first day. It counts toward the wish.
    done: Floats
    #: [arcs of the network]
    arc_leg: Indices
    arc_limit: Ints
    #: [legs]; the most that it can get without showing twice on a page. By default, its room.
    unrepeated: Ints | None = None

    @classmethod
    def of(
        cls,
        network: DatedNetwork,
        amounts: Ints,
        pace: Floats,
        hasty: Bools,
        done: Floats,
        unrepeated: Floats | None = None,
    ) -> Self:
        stretches = len(network.node_of_cell)
        arc_key = network.arc_claim * np.int64(stretches)
        arc_key += network.stretch_of_node[network.arc_node]
        exists = np.bincount(arc_key, minlength=len(amounts) * stretches) > 0
        claim, stretch = np.divmod(np.flatnonzero(exists), stretches)
        arc_leg = (np.cumsum(exists) - 1).astype(np.int32)[arc_key]
        arc_limit = np.minimum(network.arc_limits, amounts[network.arc_claim])
        room = np.minimum(sum_by(arc_leg, arc_limit, len(claim)), amounts[claim])

        days = np.eye(stretches)[network.stretch_of_day]
        wish = (pace @ days)[claim, stretch] * ~hasty[claim]
        preferred = room if unrepeated is None else (unrepeated @ days)[claim, stretch]
        first_day = np.unique(network.stretch_of_day, return_index=True)[1][stretch]
        done = done[claim] * (first_day == 0)
        whole = (amounts + np.bincount(claim, done, len(amounts)))[claim]
        total = np.bincount(claim, wish, len(amounts))[claim]
        wish *= whole / np.where(total > 0, total, 1)
        return cls(
            network,
            amounts,
            claim,
            stretch,
            first_day,
            hasty[claim],
            wish,
            room,
            done,
            arc_leg,
            arc_limit,
            np.minimum(np.minimum(preferred, room).astype(np.int64), room),
        )

    @property
    def preferred_room(self) -> Ints:
        return self.room if self.unrepeated is None else self.unrepeated

    def at(self, ratio: float) -> Ints:
        """[legs]; what each still has to get to reach `ratio` times its wish, short of repeats."""
        wanted = np.clip(np.ceil(self.wish * ratio - self.done), 0, self.room)
        return np.minimum(wanted.astype(np.int64), self.preferred_room)
