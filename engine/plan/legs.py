"""The network with one more layer: source → claim → leg → supply node → sink.

A leg is one claim in one stretch of days, so the flow through it is what the plan decides.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.claim_flow import sum_by
from engine.network import DatedNetwork, Indices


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

    @classmethod
    def of(
        cls, network: DatedNetwork, amounts: Ints, pace: Floats, hasty: Bools, done: Floats
    ) -> Self:
        stretches = len(network.node_of_cell)
        arc_key = network.arc_claim * np.int64(stretches)
        arc_key += network.stretch_of_node[network.arc_node]
        exists = np.bincount(arc_key, minlength=len(amounts) * stretches) > 0
        claim, stretch = np.divmod(np.flatnonzero(exists), stretches)
        arc_leg = (np.cumsum(exists) - 1).astype(np.int32)[arc_key]
        arc_limit = np.minimum(network.limit[network.arc_node], amounts[network.arc_claim])
        room = np.minimum(sum_by(arc_leg, arc_limit, len(claim)), amounts[claim])

        wish = (pace @ np.eye(stretches)[network.stretch_of_day])[claim, stretch] * ~hasty[claim]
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
        )

    def at(self, ratio: float) -> Ints:
        """[legs]; what each still has to get in order to reach `ratio` times its wish."""
        wanted = np.clip(np.ceil(self.wish * ratio - self.done), 0, self.room)
        return np.minimum(wanted.astype(np.int64), self.room)
