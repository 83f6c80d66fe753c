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
#: No sample carries a book that wants more than this share of the supply in its reach.
_SOLD_OUT = 0.9
#: So many arcs are handled at a time, which fit the processor's cache.
_PIECE = 2**15
#: The golden section of 2³². Its multiples scatter numbers, and keep neighbours far apart.
_GOLDEN = np.uint32(0x9E3779B1)


def sample_of_arcs(network: Network, demand: Ints) -> Bools:
    """[arcs]; always the same ones. The arcs of one gate take turns, so few gates can bind."""
    claim, node = network.arc_claim, network.arc_node
    kept = np.ones(len(node), dtype=bool)
    if len(node) <= WHOLE_ARCS:
        return kept
    arcs_in = np.bincount(node, minlength=len(network.supply))
    if demand.sum(dtype=float) > _SOLD_OUT * network.supply.sum(dtype=float, where=arcs_in > 0):
        return kept
    pieces = [slice(first, first + _PIECE) for first in range(0, len(node), _PIECE)]
    limits = network.limit.astype(float)
    room = sum(np.bincount(claim[own], limits.take(node[own]), len(demand)) for own in pieces)
    by_claim = _in_256ths(_ROOM * demand / np.maximum(room, 1))
    by_node = _in_256ths(_ARCS_A_NODE / np.maximum(arcs_in, 1))

    rng, blocks = np.random.default_rng(0), network.blocks
    of_claim = rng.integers(2**32, size=len(demand), dtype=np.uint32)
    of_node = rng.integers(2**32, size=blocks.max() + 1, dtype=np.uint32)[blocks]
    turn = np.arange(len(blocks), dtype=np.uint32) * _GOLDEN
    for own in pieces:
        claims, nodes = claim[own].astype(np.intp), node[own].astype(np.intp)
        lots = (of_claim[claims] ^ of_node[nodes]) * _GOLDEN + turn[nodes] >> 24
        kept[own] = lots < np.maximum(by_claim[claims], by_node[nodes])
    return kept


def sampled_flow(network: Network, demand: Ints, sample: Bools) -> ClaimFlow:
    """A maximum flow of the whole network, from as few more arcs than the `sample` as will do."""
    kept = sample
    for _ in range(_TRIES):
        if kept.sum() >= _WORTHWHILE * len(kept):
            break
        flow = maximum_flow(network.of_arcs(kept), demand)
        wanted = flow.tight_claims[network.arc_claim] & ~kept
        if flow.tight_nodes[network.arc_node[wanted]].all():  # None of them crosses the cut.
            return replace(flow, arc=np.flatnonzero(kept)[flow.arc])
        kept = kept | wanted
    return maximum_flow(network, demand)


def _in_256ths(shares: np.ndarray) -> np.ndarray:
    return np.asarray(np.ceil(shares.clip(max=1) * 256), dtype=np.uint16)
