"""A sample of a large network's arcs, which usually carries as much as all of them.

A flow uses one or two arcs of a node, out of dozens. So the sample is tried first, and its minimum
cut shows whether any arc that was left out could have helped.
"""

from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Ints
from engine.claim_flow import ClaimFlow, maximum_flow
from engine.network import Network

#: A network of up to this many arcs is taken whole.
WHOLE_ARCS = 500_000
#: Each node keeps about this many arcs, and each claim at least this many times the room it needs.
_ARCS_A_NODE, _ROOM = 3, 3
#: A larger part of the arcs saves too little to be worth a try.
_WORTHWHILE = 0.6
_TRIES = 2
#: No sample carries a book that wants more than this share of the supply.
_SOLD_OUT = 0.9


def sample_of_arcs(network: Network, demand: Ints) -> Bools:
    """[arcs]; always the same ones. Those of one gate tend to stay together."""
    claim, node = network.arc_claim, network.arc_node
    sold_out = demand.sum(dtype=float) > _SOLD_OUT * network.supply.sum(dtype=float)
    if sold_out or len(node) <= WHOLE_ARCS:
        return np.ones(len(node), dtype=bool)
    room = np.bincount(claim, network.limit.astype(float)[node], len(demand))
    by_claim = _ROOM * demand / np.maximum(room, 1)
    by_node = _ARCS_A_NODE / np.maximum(np.bincount(node, minlength=len(network.supply)), 1)
    rng, blocks = np.random.default_rng(0), network.blocks
    of_claim, of_block = (
        rng.integers(2**32, size=n, dtype=np.uint32) for n in (len(demand), blocks.max() + 1)
    )
    lots = (of_claim[claim] ^ of_block[blocks][node]) * np.uint32(0x9E3779B1) >> 24
    kept: Bools = lots < np.maximum(_in_256ths(by_claim)[claim], _in_256ths(by_node)[node])
    return kept


def sampled_flow(network: Network, demand: Ints, sample: Bools) -> ClaimFlow:
    """A maximum flow of the whole network, from as few more arcs than the `sample` as will do."""
    kept = sample
    for _ in range(_TRIES):
        if kept.sum() >= _WORTHWHILE * len(kept):
            break
        flow = maximum_flow(network.of_arcs(kept), demand)
        wanted = flow.tight_claims[network.arc_claim]
        if not (wanted & ~kept).any():
            return replace(flow, arc=np.flatnonzero(kept)[flow.arc])
        kept = kept | wanted
    return maximum_flow(network, demand)


def _in_256ths(shares: np.ndarray) -> np.ndarray:
    return np.asarray(np.ceil(shares.clip(max=1) * 256), dtype=np.uint16)
