"""A maximum flow with both of its minimum cuts."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Bools, Indices, Ints
from engine.availability import Book
from engine.claim_flow import maximum_flow
from engine.flow import SOURCE, MaxFlowGraph
from engine.network import Network


@dataclass(frozen=True)
class Filling:
    """A `ClaimFlow`, with the claims and nodes from which re-routing gets to unsold supply."""

    total: int
    received: Ints
    tight_claims: Bools
    tight_nodes: Bools
    loose_claims: Bools
    loose_nodes: Bools
    claim: Indices
    node: Indices
    amount: Ints
    arc: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))


def fill(network: Network, demand: Ints) -> Filling:
    """Every maximum flow has the same loose claims and nodes, so they come from one of its own."""
    graph = MaxFlowGraph()
    claims, nodes = graph.add_nodes(len(demand)), network.add_supply(graph)
    graph.add_arcs(SOURCE, claims, demand)
    network.connect(graph, claims[network.arc_claim], nodes, network.arc_limits)
    loose, flow = graph.solve().sink_side(), maximum_flow(network, demand)
    return Filling(**vars(flow), loose_claims=loose[claims], loose_nodes=loose[nodes] | (nodes < 0))


def _of_book(book: Book) -> Filling:
    if "_filling" not in vars(book):
        vars(book)["_filling"] = fill(book.network, book.demand)
    found: Filling = vars(book)["_filling"]
    return found


of_book = property(_of_book)
