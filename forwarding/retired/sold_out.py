"""The sold-out part of a book, which no re-routing can get anything out of.

No augmenting path leaves this part.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from engine.arrays import Bools
from engine.network import Network
from forwarding.retired.filling import Filling


@dataclass(frozen=True)
class SoldOut:
    claims: Bools
    nodes: Bools
    #: [claims, claims]; whether the one could take more of a sold-out node that the other holds.
    pushes: csr_array

    @classmethod
    def of(cls, network: Network, filling: Filling) -> Self:
        nodes = ~filling.loose_nodes
        shape = len(filling.received), len(nodes)

        def matrix(claim: np.ndarray, node: np.ndarray, kept: Bools) -> csr_array:
            return csr_array(
                (np.ones(kept.sum(), dtype=np.float32), (claim[kept], node[kept])), shape
            )

        held = nodes[filling.node]
        at_limit = held & (filling.amount == network.arc_limits[filling.arc])
        room = matrix(network.arc_claim, network.arc_node, nodes[network.arc_node])
        room -= matrix(filling.claim, filling.node, at_limit)
        return cls(~filling.loose_claims, nodes, room @ matrix(filling.claim, filling.node, held).T)

    def pushed_by(self, claims: Bools) -> Bools:
        """`claims`, and all that they push against, directly or through one another."""
        reached, newest = claims.copy(), claims
        while newest.any():
            newest = (newest @ self.pushes > 0) & ~reached
            reached |= newest
        return reached
