"""Who gives way when the supply cannot carry every claim."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.availability import Book
from engine.flow import SOURCE, MinCostGraph
from engine.merging import build_network
from engine.rivals.sharing import settle

#: Equally important claims are filled in turns of this many slices, so they share a shortage.
_SLICES = 50


def deliverable(book: Book, importance: Floats, assured: Ints | None = None) -> Ints:
    """The units each claim gets when the fewest go undelivered, weighted by importance.

    The amounts that a network can deliver form a polymatroid, on which the greedy order is optimal
    for any weights. So ranks serve as costs, and only the claims in the minimum cut take part.
    The units that each is `assured` of come before all others.
    """
    amounts = book.demand.copy()
    if not book.flow.tight_claims.any():
        return amounts
    if book.contests:
        # Their shares of the pages decide between rivals, so those are settled by importance too.
        network, flow = settle(book.contests, book.demand, importance)
        tight = np.arange(len(amounts))
    else:
        flow, tight = book.flow, np.flatnonzero(book.flow.tight_claims)
        network = build_network(book.supply, book.claims[tight])

    demand = book.demand[tight]
    _, rank = np.unique(-importance[tight], return_inverse=True)
    turn = np.arange(_SLICES)
    first = 0 * demand if assured is None else assured[tight]
    rest = (demand - first)[:, None]
    slices = np.column_stack([first, rest // _SLICES + (turn < rest % _SLICES)])
    costs = np.column_stack([0 * rank, 1 + rank[:, None] * _SLICES + turn])

    graph = MinCostGraph()
    claims = graph.add_nodes(len(tight))
    nodes = network.add_supply(graph)
    feeds = graph.add_arcs(SOURCE, claims[:, None], slices, costs)
    limits = np.minimum(network.arc_limits, demand[network.arc_claim])
    network.connect(graph, claims[network.arc_claim], nodes, limits)
    graph.solve(int(flow.received[tight].sum()))
    amounts[tight] = graph.on(feeds).reshape(slices.shape).sum(axis=1)
    return amounts


def shortfalls(book: Book, delivered: Ints) -> Ints:
    """The impressions by which each claim misses its demand when it gets `delivered` units."""
    return book.claims.demand - delivered // book.supply.scale
