"""Re-routes a solved book in favour of one more claim, exactly, on a small part of its network.

Only the open blocks are solved in full. All others take part through their `Handovers`. The
minimum cut then shows which blocks could give more than their handovers do, and those are opened.
When none is left, the cut is as small in the whole network, so the flow is a maximum there too.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Ints, sum_by
from engine.flow import SINK, SOURCE, MaxFlowGraph
from engine.handovers import Handovers
from engine.splitting import Split

#: A round opens the richest blocks, until they could give this many times what is still wanted.
_AMPLY = 3
#: The first round opens at least this many blocks, and each later one twice as many.
_FEWEST_BLOCKS = 500


class Gain(NamedTuple):
    units: int
    #: [claims]; the book's own on the source's side of the smallest minimum cut.
    tight: Bools


class Rerouting:
    """A book and one more claim. What one question has opened stays open for the next."""

    def __init__(self, handovers: Handovers, split: Split) -> None:
        self._handovers, self._split = handovers, split
        self._open = np.zeros(handovers.block_count, dtype=bool)
        self._open[handovers.block_of_node[split.parent]] = True
        #: The arcs of all solves so far.
        self.work = 0

    def gain(self, wants: Ints, without: int | None = None) -> Gain:
        """The most of `wants` that fits, with the claim `without` gone.

        `wants` are units beyond the book's flow: for each of its claims, and last the new one.
        """
        fewest = _FEWEST_BLOCKS
        while True:
            gain = self._solve(wants, without)
            if not gain.tight.any():
                return gain
            more = np.where(self._open, 0, self._handovers.overlooked(gain.tight))
            if not len(blocks := np.flatnonzero(more)):
                return gain
            blocks = blocks[np.argsort(-more[blocks])]
            wanted = _AMPLY * float(sum(wants.tolist()) - gain.units)
            enough = np.searchsorted(np.cumsum(more[blocks]), wanted) + 1
            self._open[blocks[: max(fewest, min(enough, self._open.sum()))]] = True
            fewest *= 2

    def _solve(self, wants: Ints, without: int | None) -> Gain:
        handovers, book, count = self._handovers, self._handovers.flow, len(wants) - 1
        whole, nodes = handovers.network, self._open[handovers.block_of_node]
        network = self._split.applied_to(whole.of_arcs(nodes[whole.arc_node]), count)
        moving = np.flatnonzero(nodes[book.node])
        held = sum_by(book.claim[moving], book.amount[moving], len(wants))
        demand, amounts = held + wants, handovers.outside(self._open)

        graph = MaxFlowGraph()
        claims = graph.add_nodes(len(wants))
        holders = np.append(claims[:-1], SINK)
        if without is not None:
            held[without], demand[without], holders[without] = 0, 0, SINK
        graph.add_arcs(SOURCE, claims, demand)
        graph.add_arcs(claims[handovers.taker], holders[handovers.holder], amounts)
        supply = network.add_supply(graph)
        network.connect(graph, claims[network.arc_claim], supply, network.arc_limits)
        flow = graph.solve()
        self.work += len(network.arc_node) + len(amounts)
        return Gain(flow.value - int(held.sum()), flow.source_side()[claims[:-1]])
