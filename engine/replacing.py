"""Gives some days of a network another supply, as when a sponsor takes a part of their pages.

The other nodes keep their numbers, so a flow that is known for them stays of use.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Bools, Ints
from engine.merging import build_network
from engine.network import Claims, DatedNetwork, Network, Supply, joined_layers


@dataclass(frozen=True)
class Replacement:
    #: The nodes that go, and the network that takes their place.
    parent: Ints
    new: Network

    @classmethod
    def of(cls, network: DatedNetwork, supply: Supply, claims: Claims, days: Bools) -> Self:
        """A stretch goes whole, so `supply` also stands for the other days of those stretches."""
        stretches = np.bincount(network.stretch_of_day, days) > 0
        days = stretches[network.stretch_of_day]
        new = build_network(supply.on(days), claims.on(days))
        return cls(np.flatnonzero(stretches[network.stretch_of_node]), new)

    def uncontested(self, network: Network, wanted: int) -> Ints:
        """The nodes whose arcs are of no use."""
        return self.parent

    def applied_to(self, network: Network, claim: int) -> Network:
        """`network` with the new nodes at its end, and no arcs to those that go."""
        stays = np.ones(len(network.supply), dtype=bool)
        stays[self.parent] = False
        rest, new = network.of_arcs(stays[network.arc_node]), self.new
        return Network(
            supply=np.concatenate([rest.supply, new.supply]),
            limit=np.concatenate([rest.limit, new.limit]),
            arc_claim=np.concatenate([rest.arc_claim, new.arc_claim]),
            arc_node=np.concatenate([rest.arc_node, len(stays) + new.arc_node], dtype=np.int32),
            pages=joined_layers([rest.layer, new.layer]) if rest.pages or new.pages else None,
        )
