"""Re-routes a solved book for one more claim or another supply, exactly, on a part of its network.

Only the open blocks are solved in full. All others take part through their `Handovers`. The
minimum cut then shows which blocks could give more than their handovers do, and those are opened.
When none is left, the cut is as small in the whole network, so the flow is a maximum there too.

With a `sample` of the arcs, a claim has only those until it is in the cut.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Indices, Ints, sum_by
from engine.flow import SINK, SOURCE, MaxFlowGraph
from engine.handovers import Handovers
from engine.replacing import Replacement
from engine.splitting import Split

#: A round opens the richest blocks, until they could give this many times what is still wanted.
_AMPLY = 3
#: The first round opens at least this many blocks, and each later one twice as many.
_FEWEST_BLOCKS = 500
_MOST_CUTS = 100


class Gain(NamedTuple):
    units: int
    #: [claims]; the book's own on the source's side of the smallest minimum cut.
    tight: Bools


class Rerouting:
    """A book and one change to it. What one question has opened stays open for the next."""

    def __init__(
        self, handovers: Handovers, change: Split | Replacement, sample: Bools | None = None
    ) -> None:
        self._handovers, self._change, self._sample = handovers, change, sample
        #: [claims]; those that have all their arcs in the open blocks.
        self._whole = np.full(len(handovers.flow.received), sample is None or sample.all())
        self._open = np.zeros(handovers.block_count, dtype=bool)
        self._open[handovers.block_of_node[change.parent]] = True
        #: The arcs of all solves so far.
        self.work = 0

    def gain(self, wants: Ints, without: int | None = None) -> Gain:
        """The most of `wants` that fits, with the claim `without` gone.

        `wants` are units beyond the book's flow: for each of its claims, and last the new one.
        """
        fewest, known = _FEWEST_BLOCKS, self._handovers.needed_after
        opened: list[tuple[bytes, Indices]] = []
        while (gain := self._solve(wants, without)).tight.any():
            more = np.where(self._open, 0, self._handovers.overlooked(gain.tight))
            if not len(blocks := np.flatnonzero(more)) and self._whole[gain.tight].all():
                break
            self._whole |= gain.tight
            blocks = blocks[np.argsort(-more[blocks])]
            wanted = _AMPLY * float(sum(wants.tolist()) - gain.units)
            enough = np.searchsorted(np.cumsum(more[blocks]), wanted) + 1
            blocks, cut = blocks[: max(fewest, min(enough, self._open.sum()))], gain.tight.tobytes()
            opened.append((cut, np.union1d(blocks, known.get(cut, blocks)).astype(np.int32)))
            self._open[opened[-1][1]] = True
            fewest *= 2
        if gain.tight.any():
            self._remember(opened)
        return gain

    def _remember(self, opened: list[tuple[bytes, Indices]]) -> None:
        """Asks on a sold-out book run into the same cuts, so the next can skip those rounds."""
        known, later = self._handovers.needed_after, np.zeros(0, dtype=np.int32)
        if len(known) > _MOST_CUTS:
            known.clear()
        for cut, blocks in reversed(opened):
            later = known[cut] = np.union1d(later, blocks)

    def _solve(self, wants: Ints, without: int | None) -> Gain:
        handovers, book, count = self._handovers, self._handovers.flow, len(wants) - 1
        whole, nodes = handovers.network, self._open[handovers.block_of_node]
        moving, contested = np.flatnonzero(nodes[book.node]), nodes.copy()
        contested[self._change.uncontested(whole, wants[-1])] = False
        arcs = contested[whole.arc_node]
        if self._sample is not None and not self._whole.all():
            others = np.flatnonzero(arcs & ~self._sample)
            arcs[others] = self._whole[whole.arc_claim[others]]
        arcs[book.arc[moving]] = True
        network = self._change.applied_to(whole.of_arcs(arcs), count)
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
