"""A solved book in brief: how much each claim could take over from each other one.

Every holding of supply, sold or not, is set aside for one other claim that has room for it. These
handovers never collide, so they can be added up by pair of claims, and a flow among the pairs is a
true re-routing of the book. It has a thousand nodes where the book has a million.

A **block** is a page node, or a supply node that is on none. Only claims link one block to another.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import coo_array, csc_array

from engine.arrays import Bools, Indices, Ints, sum_by
from engine.caps import CAP_PARTS
from engine.claim_flow import ClaimFlow
from engine.network import Network

#: Gates wider than this in all are taken to be no limit, which keeps sums within 64 bits.
_WIDEST_GATES = 8 * CAP_PARTS


@dataclass(frozen=True)
class Handovers:
    network: Network
    flow: ClaimFlow
    #: [nodes]
    block_of_node: Indices
    #: [pairs]; the holder one past the last claim stands for unsold supply.
    taker: Ints
    holder: Ints
    #: [handovers]
    pair: Ints
    block: Indices
    amount: Ints
    #: By a cut's claims, the blocks that had to be opened once a re-routing had come to that cut.
    needed_after: dict[bytes, Indices] = field(default_factory=dict)

    @classmethod
    def of(cls, network: Network, flow: ClaimFlow) -> Self:
        unsold = len(flow.received)
        left = network.supply - sum_by(flow.node, flow.amount, len(network.supply))
        spare = np.flatnonzero(left)
        node: Ints = np.append(spare, flow.node)
        amount = np.append(left[spare], flow.amount)
        holder = np.append(np.full(len(spare), unsold), flow.claim)
        holding, arc = _deal_out(network, node)
        amount = np.minimum(amount[holding], _room(network, flow, arc))
        taker, holder = network.arc_claim[arc].astype(np.int64), holder[holding]
        kept = (amount > 0) & (taker != holder)
        pairs, pair = np.unique((taker * (unsold + 1) + holder)[kept], return_inverse=True)
        blocks = network.blocks
        where = blocks[node[holding[kept]]]
        return cls(network, flow, blocks, *np.divmod(pairs, unsold + 1), pair, where, amount[kept])

    @property
    def block_count(self) -> int:
        return len(self.network.supply) + (
            len(self.network.pages.views) if self.network.pages else 0
        )

    def outside(self, blocks: Bools) -> Ints:
        """[pairs]; the units that each can hand over without `blocks`."""
        inside = np.flatnonzero(blocks[self.block])
        return self._totals - sum_by(self.pair[inside], self.amount[inside], len(self.taker))

    def overlooked(self, claims: Bools) -> Ints:
        """[blocks]; a bound on what `claims` could gain there beyond their handovers."""
        leaving = claims[self.taker] & ~np.append(claims, False)[self.holder]
        return self._most(claims) - self._held.sums(claims) - self._handed.sums(leaving)

    @cached_property
    def _totals(self) -> Ints:
        return sum_by(self.pair, self.amount, len(self.taker))

    @cached_property
    def _held(self) -> "_Columns":
        """[blocks, claims]"""
        flow = self.flow
        places = self.block_of_node[flow.node], flow.claim
        return _Columns(flow.amount, places, (self.block_count, len(flow.received)))

    @cached_property
    def _handed(self) -> "_Columns":
        """[blocks, pairs]"""
        return _Columns(self.amount, (self.block, self.pair), (self.block_count, len(self.taker)))

    def _most(self, claims: Bools) -> Ints:
        """[blocks]; a bound on what `claims` could have there together, exact without gates."""
        network = self.network

        def within(caps: _Columns) -> Ints:
            units = network.supply // CAP_PARTS * np.minimum(caps.sums(claims), CAP_PARTS)
            return sum_by(self.block_of_node, units, self.block_count)

        most = within(self._caps)
        if network.pages:
            ungated, gates = self._gates
            width, pages = gates.sums(claims), slice(len(network.supply), None)
            through = network.pages.views // CAP_PARTS * np.minimum(width, _WIDEST_GATES)
            through = np.minimum(most[pages], through + within(ungated)[pages])
            most[pages] = np.where(width < _WIDEST_GATES, through, most[pages])
        return most

    @cached_property
    def _caps(self) -> "_Columns":
        """[nodes, claims]; the arcs' caps."""
        return self._caps_of(self.network)

    @cached_property
    def _gates(self) -> tuple["_Columns", "_Columns"]:
        """The caps of the arcs that pass no gate, and [page nodes, claims] the gates' widths."""
        network, first = self.network, np.flatnonzero(self.network.begins_gate)
        assert network.pages is not None
        places = network.pages.page_of_node[network.arc_node[first]], network.arc_claim[first]
        shape = len(network.pages.views), len(self.flow.received)
        widths = _Columns(network.pages.arc_gate[first].astype(np.int32), places, shape)
        return self._caps_of(network.of_arcs(network.pages.arc_gate == 0)), widths

    def _caps_of(self, network: Network) -> "_Columns":
        shape = len(network.supply), len(self.flow.received)
        places = network.arc_node, network.arc_claim
        return _Columns(network.arc_caps.astype(np.int32), places, shape)


class _Columns:
    """A sparse table whose columns are added up many times, mostly very few or nearly all."""

    def __init__(
        self, entries: np.ndarray, places: tuple[np.ndarray, np.ndarray], shape: tuple[int, int]
    ) -> None:
        self._table = csc_array((entries, places), shape)
        self._all = self._of(self._table)

    def sums(self, columns: Bools) -> Ints:
        """[rows]"""
        if 2 * columns.sum() > len(columns):
            return self._all - self._of(self._table[:, np.flatnonzero(~columns)])
        return self._of(self._table[:, np.flatnonzero(columns)])

    @staticmethod
    def _of(table: csc_array) -> Ints:
        # A product with one row comes back from SciPy as a scalar.
        return np.atleast_1d(table @ np.ones(table.shape[1], dtype=table.dtype))


def _deal_out(network: Network, node: Ints) -> tuple[Indices, Indices]:
    """Give the holdings on `node` a different arc each while there are any: which, and the arcs."""
    holdings, first_holding = _by_node(node, len(network.supply))
    arcs, first_arc = _by_node(network.arc_node, len(network.supply))
    node = node[holdings]
    turn, choices = np.arange(len(node)) - first_holding[node], np.diff(first_arc)[node]
    start = np.random.default_rng(0).integers(2**30, size=len(network.supply))[node]
    place = first_arc[node] + (start + turn) % np.maximum(choices, 1)
    return holdings[turn < choices], arcs[place[turn < choices]]


def _by_node(node: np.ndarray, count: int) -> tuple[Indices, Indices]:
    """The places in `node` sorted by node, and where each node's begin: a counting sort."""
    places = np.arange(len(node), dtype=np.int32)
    entries = np.ones(len(node), dtype=bool), (node.astype(np.int32, copy=False), places)
    rows = coo_array(entries, (count, len(node))).tocsr()
    return rows.indices, rows.indptr


def _room(network: Network, flow: ClaimFlow, arcs: Indices) -> Ints:
    """What each of `arcs` can take on while all the others do."""
    flows = np.zeros(len(network.arc_node), dtype=np.int64)
    flows[flow.arc] = flow.amount
    limits = (network.supply // CAP_PARTS)[network.arc_node[arcs]] * network.arc_caps[arcs]
    room: Ints = limits - flows[arcs]
    if pages := network.pages:
        gate_of_arc = np.cumsum(network.begins_gate, dtype=np.int32)
        gated, passing = np.flatnonzero(pages.arc_gate[arcs]), pages.arc_gate[flow.arc] > 0
        count = 1 + int(np.count_nonzero(network.begins_gate))
        used = sum_by(gate_of_arc[flow.arc[passing]], flow.amount[passing], count)
        gate = gate_of_arc[arcs[gated]]
        left = network.gate_limits(arcs[gated]) - used[gate]
        room[gated] = np.minimum(room[gated], left // np.bincount(gate)[gate])
    return room
