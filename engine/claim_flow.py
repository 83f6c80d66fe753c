"""The maximum flow of a network: as much of every claim as the supply can carry."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Ints
from engine.flow import SOURCE, MaxFlowGraph
from engine.network import Claims, Indices, Network, Supply


@dataclass(frozen=True)
class ClaimFlow:
    """A maximum flow, in units, kept as the arcs that carry something."""

    total: int
    #: [claims]
    received: Ints
    #: [claims] and [nodes]: the smallest minimum cut. Tight claims are short, or hold supply that
    #: a short claim could use and have nowhere else to go. Tight nodes are what they fight over.
    tight_claims: Bools
    tight_nodes: Bools
    #: [claims] and [nodes]: those from which re-routing can still get to unsold supply.
    loose_claims: Bools
    loose_nodes: Bools
    #: [arcs in use]
    claim: Indices
    node: Indices
    amount: Ints


def maximum_flow(network: Network, demand: Ints) -> ClaimFlow:
    """Send up to `demand` units from each claim."""
    graph = MaxFlowGraph()
    claims = graph.add_nodes(len(demand))
    nodes = network.add_supply(graph)
    feeds = graph.add_arcs(SOURCE, claims, demand)
    arcs = graph.add_arcs(
        claims[network.arc_claim], nodes[network.arc_node], network.limit[network.arc_node]
    )
    flow = graph.solve()
    amounts = flow.on(arcs)
    used = np.flatnonzero(amounts)
    tight, loose = flow.source_side(), flow.sink_side()
    return ClaimFlow(
        total=flow.value,
        received=flow.on(feeds),
        tight_claims=tight[claims],
        tight_nodes=tight[nodes] & (nodes >= 0),
        loose_claims=loose[claims],
        loose_nodes=loose[nodes] | (nodes < 0),
        claim=network.arc_claim[used],
        node=network.arc_node[used],
        amount=amounts[used],
    )


def demand_units(supply: Supply, claims: Claims) -> Ints:
    """Each claim's demand in units. More than the whole supply is as good as unbounded."""
    beyond_supply = int(supply.units.sum()) // supply.scale + 1
    return np.minimum(claims.demand, beyond_supply) * supply.scale


def sum_by(groups: Indices | Ints, amounts: Ints, size: int) -> Ints:
    """`np.bincount` with weights, without its detour through floats."""
    sums = np.zeros(size, dtype=np.int64)
    np.add.at(sums, groups, amounts)
    return sums
