"""The flow network that both selling and scheduling run on.

The paper has no dates. Here a contract's claim covers some segments on some days, and a supply
node is a set of (day, segment) cells that the same claims may use under the same cap. Cells that
agree in both are interchangeable, so merging them changes no answer: they are the paper's
subspaces.

Amounts are integers throughout, in units small enough that thin segments and the caps p_k lose
nothing to rounding.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Bools, Floats, Ints
from engine.caps import CAP_PARTS
from engine.flow import SINK, MaxFlowGraph, MinCostGraph, SolverError

#: Arc ends are the bulk of a large network, and OR-Tools takes them in 32 bits.
Indices = NDArray[np.int32]

#: A maximum flow takes about 100 bytes an arc.
MAX_ARCS = 40_000_000

#: Leaves the solvers room to add capacities in 64 bits.
_LARGEST_TOTAL = 2**59
_FINEST_GRAIN = 1000


class TooLarge(SolverError):
    """The supply does not fit the solvers' integers, or the network does not fit in memory."""


@dataclass(frozen=True)
class Supply:
    """What there is to sell."""

    #: [days, segments]; the paper's P_j before merging. Each is a multiple of `CAP_PARTS`.
    units: Ints
    #: [segments]; p_k, in `CAP_PARTS`.
    caps: Ints
    #: Units in one impression.
    scale: int

    @classmethod
    def of(cls, impressions: Floats, caps: Floats) -> Self:
        """Turn a forecast [days, segments] and each segment's p_k into units."""
        grain = _FINEST_GRAIN
        while impressions.sum() * grain * CAP_PARTS > _LARGEST_TOTAL:
            if grain == 1:
                raise TooLarge(
                    f"The forecast is past the limit of {_LARGEST_TOTAL // CAP_PARTS:,} ad slots."
                )
            grain //= 10
        # Rounding the running sum keeps each day's total, however many thin segments there are.
        running = np.rint(np.cumsum(impressions, axis=1) * grain).astype(np.int64)
        units = np.diff(running, axis=1, prepend=0) * CAP_PARTS
        return cls(units, np.rint(caps * CAP_PARTS).astype(np.int64), grain * CAP_PARTS)


@dataclass(frozen=True)
class Claims:
    """What contracts still need, and where they may get it."""

    #: [claims]; the paper's N_i, in impressions.
    demand: Ints
    #: [claims, segments]; with `days`, the paper's set S.
    segments: Bools
    #: [claims, days]
    days: Bools

    def __len__(self) -> int:
        return len(self.demand)

    def __getitem__(self, which: Ints | Bools | slice) -> Self:
        return type(self)(self.demand[which], self.segments[which], self.days[which])

    def __add__(self, other: Self) -> Self:
        return type(self)(
            np.concatenate([self.demand, other.demand]),
            np.concatenate([self.segments, other.segments]),
            np.concatenate([self.days, other.days]),
        )


@dataclass(frozen=True)
class Network:
    """Claims on one side, supply nodes on the other, and an arc for every eligible pair."""

    #: [nodes], in units
    supply: Ints
    #: [nodes]; the most that any one claim may take, in units
    limit: Ints
    #: [arcs]
    arc_claim: Indices
    #: [arcs]
    arc_node: Indices

    def of_arcs(self, kept: Bools) -> Self:
        """The network without the other arcs. Nothing is renumbered."""
        if kept.all():
            return self
        return replace(self, arc_claim=self.arc_claim[kept], arc_node=self.arc_node[kept])

    def add_supply(self, graph: MaxFlowGraph | MinCostGraph) -> Ints:
        """Give `graph` the nodes that have an arc, and return their numbers there (else -1)."""
        used = np.zeros(len(self.supply), dtype=bool)
        used[self.arc_node] = True
        numbers = np.full(len(self.supply), -1, dtype=np.int64)
        numbers[used] = graph.add_nodes(int(used.sum()))
        graph.add_arcs(numbers[used], SINK, self.supply[used])
        return numbers


@dataclass(frozen=True)
class DatedNetwork(Network):
    """A network that knows which days and segments each node stands for."""

    #: [days]. A stretch is a set of days on which the same claims run.
    stretch_of_day: Ints
    #: [nodes]
    stretch_of_node: Indices
    #: [stretches, segments]
    node_of_cell: Indices


def build_network(supply: Supply, claims: Claims, days_apart: Sequence[int] = ()) -> DatedNetwork:
    """Merge cells into nodes. Each of `days_apart` gets a stretch of its own."""
    day_count, segment_count = supply.units.shape
    apart = np.zeros(day_count, dtype=np.int64)
    apart[list(days_apart)] = 1 + np.arange(len(days_apart))
    first_days, stretch_of_day = _alike(claims.days, apart)

    node_of_cell = np.empty((len(first_days), segment_count), dtype=np.int32)
    supplies, caps, arc_claims, arc_nodes = [], [], [], []
    node_count = arc_count = 0
    for stretch, day in enumerate(first_days):
        running = np.flatnonzero(claims.days[:, day])
        eligible = claims.segments[running]
        examples, node_of_segment = _alike(eligible, supply.caps)
        units = np.zeros(len(examples), dtype=np.int64)
        np.add.at(units, node_of_segment, supply.units[stretch_of_day == stretch].sum(axis=0))
        claim, node = np.nonzero(eligible[:, examples] & (units > 0))
        node_of_cell[stretch] = node_count + node_of_segment
        supplies.append(units)
        caps.append(supply.caps[examples])
        arc_claims.append(running[claim].astype(np.int32))
        arc_nodes.append((node_count + node).astype(np.int32))
        node_count += len(examples)
        arc_count += len(claim)
        if arc_count > MAX_ARCS:
            raise TooLarge(
                f"The contracts overlap in more than {MAX_ARCS:,} ways, which is the limit. "
                "Use fewer different flights or less finely divided targeting."
            )

    node_supply = np.concatenate(supplies)
    return DatedNetwork(
        supply=node_supply,
        limit=capped(node_supply, np.concatenate(caps)),
        arc_claim=np.concatenate(arc_claims),
        arc_node=np.concatenate(arc_nodes),
        stretch_of_day=stretch_of_day,
        stretch_of_node=np.repeat(np.arange(len(supplies), dtype=np.int32), [*map(len, supplies)]),
        node_of_cell=node_of_cell,
    )


def capped(units: Ints, caps: Ints) -> Ints:
    """The share p_k of `units`, exactly."""
    return units // CAP_PARTS * caps


def _alike(eligible: Bools, labels: Ints) -> tuple[Ints, Ints]:
    """Group equal columns of `eligible` that share a label: one example a group, and the groups."""
    label_bytes = labels.astype(">u2").view(np.uint8).reshape(-1, 2)
    rows = np.ascontiguousarray(np.hstack([label_bytes, np.packbits(eligible, axis=0).T]))
    keys = rows.view(f"V{rows.shape[1]}").ravel()
    _, examples, groups = np.unique(keys, return_index=True, return_inverse=True)
    return examples, groups
