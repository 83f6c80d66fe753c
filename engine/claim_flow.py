"""The maximum flow of a network: as much of every claim as the supply can carry."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Indices, Ints
from engine.flow import SOURCE, MaxFlowGraph
from engine.network import Claims, Network, Supply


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
    #: [arcs in use]
    claim: Indices
    node: Indices
    amount: Ints
    #: [arcs in use]; their places among the network's arcs.
    arc: Ints


def maximum_flow(network: Network, demand: Ints, taken: Ints | int = 0) -> ClaimFlow:
    """The flow of up to `demand` units from each claim, with `taken` gone from the nodes."""
    graph = MaxFlowGraph()
    claims = graph.add_nodes(len(demand))
    nodes = network.add_supply(graph, taken)
    feeds = graph.add_arcs(SOURCE, claims, demand)
    arcs = network.connect(graph, claims[network.arc_claim], nodes, network.arc_limits)
    flow = graph.solve()
    amounts = flow.on(arcs)
    used = np.flatnonzero(amounts)
    tight = flow.source_side()
    return ClaimFlow(
        total=flow.value,
        received=flow.on(feeds),
        tight_claims=tight[claims],
        tight_nodes=tight[nodes] & (nodes >= 0),
        claim=network.arc_claim[used],
        node=network.arc_node[used],
        amount=amounts[used],
        arc=used,
    )


def demand_units(supply: Supply, claims: Claims) -> Ints:
    """Each claim's demand in units. More than the whole supply is as good as unbounded."""
    beyond_supply = int(supply.units.sum()) // supply.scale + 1
    return np.minimum(claims.demand, beyond_supply) * supply.scale
