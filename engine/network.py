"""The flow network that both selling and scheduling run on.

    source → claim → gate → supply node → sink

The paper has no dates. Here a contract's claim covers some segments on some days, and a supply
node is a set of (day, part) cells that `engine.merging` has found interchangeable. A gate is one
claim on one page node, and only a claim that has a limit there passes one.

Amounts are integers throughout, in units small enough that thin segments and the caps p_k lose
nothing to rounding.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from engine.arrays import Bools, Floats, Indices, Ints, sum_by
from engine.caps import CAP_PARTS
from engine.flow import SINK, MaxFlowGraph, MinCostGraph, SolverError
from engine.pages import PLAIN, Pages, PageTerms, Shares

#: Leaves the solvers room to add capacities in 64 bits.
_LARGEST_TOTAL = 2**59
_FINEST_GRAIN = 1000


class TooLarge(SolverError):
    """The supply does not fit the solvers' integers, or the network does not fit in memory."""


class Parts(NamedTuple):
    """A supply as it is split by kind of page."""

    pages: Pages
    #: [days, parts] and [days, kinds]; impressions and page views, in units.
    units: Ints
    views: Ints
    #: [parts]; p_k, in `CAP_PARTS`.
    caps: Ints


@dataclass(frozen=True)
class Supply:
    """What there is to sell."""

    #: [days, segments]; the paper's P_j before merging. Each is a multiple of `CAP_PARTS`.
    units: Ints
    #: [segments]; p_k, in `CAP_PARTS`.
    caps: Ints
    #: Units in one impression.
    scale: int
    #: The same supply by kind of page. Without them, no two segments share a page.
    pages: Pages | None = None

    @classmethod
    def of(cls, impressions: Floats, caps: Floats, pages: Pages | None = None) -> Self:
        """Turn a forecast [days, segments] and each segment's p_k into units."""
        grain, total = _FINEST_GRAIN, max(impressions.sum(), pages.views.sum() if pages else 0)
        while total * grain * CAP_PARTS > _LARGEST_TOTAL:
            if grain == 1:
                raise TooLarge(
                    f"The forecast is past the limit of {_LARGEST_TOTAL // CAP_PARTS:,} ad slots."
                )
            grain //= 10
        scale = grain * CAP_PARTS
        return cls(_in_units(impressions, scale), _in_parts(caps), scale, pages)

    def on(self, days: Bools) -> Self:
        """The supply of only these days."""
        pages = self.pages and replace(self.pages, views=self.pages.views[days])
        return replace(self, units=self.units[days], pages=pages)

    @cached_property
    def parts(self) -> Parts:
        if (pages := self.pages) is None:
            pages = Pages.one_each(self.units / self.scale, self.caps / CAP_PARTS)
            return Parts(pages, self.units, self.units, self.caps)
        by_segment = np.argsort(pages.segment, kind="stable")
        units = np.empty(pages.impressions.shape, dtype=np.int64)
        units[:, by_segment] = _in_units(pages.impressions[:, by_segment], self.scale)
        return Parts(pages, units, _in_units(pages.views, self.scale), _in_parts(pages.caps))


class ClosedCells(NamedTuple):
    """Segments that a claim cannot use on some of its days, as when a creative starts later."""

    days: Bools
    segments: Bools


@dataclass(frozen=True)
class Claims:
    """What contracts still need, and where they may get it."""

    #: [claims]; the paper's N_i, in impressions.
    demand: Ints
    #: [claims, segments]; with `days`, the paper's set S.
    segments: Bools
    #: [claims, days]
    days: Bools
    #: [claims]; if left out, all are `PLAIN`.
    terms: Sequence[PageTerms] = ()
    #: [claims]; if left out, none. Those of one claim share no day.
    closed: Sequence[Sequence[ClosedCells]] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "terms", tuple(self.terms) or (PLAIN,) * len(self))
        object.__setattr__(self, "closed", tuple(self.closed) or ((),) * len(self))

    def __len__(self) -> int:
        return len(self.demand)

    def __getitem__(self, which: Ints | Bools | slice) -> Self:
        numbers = np.arange(len(self))[which].tolist()
        terms, closed = [self.terms[n] for n in numbers], [self.closed[n] for n in numbers]
        return type(self)(self.demand[which], self.segments[which], self.days[which], terms, closed)

    def __add__(self, other: Self) -> Self:
        return type(self)(
            np.concatenate([self.demand, other.demand]),
            np.concatenate([self.segments, other.segments]),
            np.concatenate([self.days, other.days]),
            (*self.terms, *other.terms),
            (*self.closed, *other.closed),
        )

    def on(self, days: Bools) -> Self:
        """The claims on a supply that has only these days."""
        closed = [[cells._replace(days=cells.days[days]) for cells in own] for own in self.closed]
        return replace(self, days=self.days[:, days], closed=closed)

    def segments_on(self, day: int) -> Bools:
        """[claims, segments]; where each may run on one day, if it runs then."""
        segments = self.segments.copy()
        for row, closed in zip(segments, self.closed, strict=True):
            for cells in closed:
                row &= ~(cells.segments & cells.days[day])
        return segments

    def in_phases(self) -> tuple[Self, Ints]:
        """The claims cut into phases that have no closed cells, and each phase's claim."""
        if not any(self.closed):
            return self, np.arange(len(self))
        owners = np.repeat(np.arange(len(self)), [1 + len(own) for own in self.closed])
        phases = replace(self[owners], closed=())
        for first, closed in zip(
            np.searchsorted(owners, range(len(self))), self.closed, strict=True
        ):
            for phase, cells in enumerate(closed, first + 1):
                phases.days[first] &= ~cells.days
                phases.days[phase] &= cells.days
                phases.segments[phase] &= ~cells.segments
        return phases, owners


@dataclass(frozen=True)
class PageLayer:
    """The page nodes of a network, and the limits that its arcs have on them."""

    #: [page nodes]; page views, in units.
    views: Ints
    #: [nodes]; -1 for a node that is on no page node.
    page_of_node: Indices
    #: [arcs]; see `PageLimits`. The arcs of one gate stand together.
    arc_cap: Shares
    arc_gate: Shares


class Gates(NamedTuple):
    """The gates of a network."""

    #: The arcs that pass a gate, and which.
    arcs: Ints
    gate_of_arc: Ints
    #: [gates]
    first_arc: Ints
    limit: Ints

    def folded(self, limits: Ints) -> tuple["Gates", Ints]:
        """The gates that need a node, and the arcs' `limits` with those of the others in them."""
        if not len(self.arcs):
            return self, limits
        limits = limits.copy()
        limits[self.arcs] = np.minimum(limits[self.arcs], self.limit[self.gate_of_arc])
        binding = sum_by(self.gate_of_arc, limits[self.arcs], len(self.limit)) > self.limit
        behind = binding[self.gate_of_arc]
        numbers = (np.cumsum(binding) - 1)[self.gate_of_arc[behind]]
        gates = Gates(self.arcs[behind], numbers, self.first_arc[binding], self.limit[binding])
        return gates, limits

    def within(self, arcs: slice) -> "Gates":
        """The gates of a run of arcs that cuts none in two, with all numbered anew."""
        ends = [arcs.start, arcs.stop]
        own, gates = (slice(*places.searchsorted(ends)) for places in (self.arcs, self.first_arc))
        return Gates(
            self.arcs[own] - arcs.start,
            self.gate_of_arc[own] - gates.start,
            self.first_arc[gates] - arcs.start,
            self.limit[gates],
        )

    def add_to(self, graph: MaxFlowGraph | MinCostGraph, tails: Ints, flows: Ints | None) -> Ints:
        """Put the gates behind the arcs' `tails`, and return the tails that the arcs then have.

        With the `flows` that the arcs carry already, the gates are those of the residual network.
        """
        if not len(self.arcs):
            return tails
        gates, before = graph.add_nodes(len(self.limit)), tails[self.first_arc]
        if flows is None:
            graph.add_arcs(before, gates, self.limit)
        else:
            used = sum_by(self.gate_of_arc, flows[self.arcs], len(gates))
            graph.add_arcs(before, gates, self.limit - used)
            graph.add_arcs(gates[used > 0], before[used > 0], used[used > 0])
        tails[self.arcs] = gates[self.gate_of_arc]
        return tails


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
    #: Left out when all claims are plain.
    pages: PageLayer | None = field(default=None, kw_only=True)

    @property
    def arc_caps(self) -> Shares:
        """[arcs]; the part of its node that each may carry, in `CAP_PARTS`."""
        if self.pages:
            return self.pages.arc_cap
        caps = self.limit // np.maximum(self.supply // CAP_PARTS, 1)
        return caps.astype(np.int16)[self.arc_node]

    @property
    def layer(self) -> PageLayer:
        """Its page layer, or one that changes nothing."""
        if self.pages:
            return self.pages
        nowhere, arc_cap = np.full(len(self.supply), -1, dtype=np.int32), self.arc_caps
        return PageLayer(np.zeros(0, dtype=np.int64), nowhere, arc_cap, np.zeros_like(arc_cap))

    @property
    def arc_limits(self) -> Ints:
        """[arcs]; the most that each may carry."""
        if self.pages is None:
            return self.limit[self.arc_node]
        return (self.supply // CAP_PARTS)[self.arc_node] * self.pages.arc_cap

    @property
    def gates(self) -> Gates:
        if self.pages is None:
            return Gates(*np.zeros((4, 0), dtype=np.int64))
        arcs, first = np.flatnonzero(self.pages.arc_gate > 0), np.flatnonzero(self.begins_gate)
        return Gates(arcs, np.cumsum(self.begins_gate[arcs]) - 1, first, self.gate_limits(first))

    @cached_property
    def begins_gate(self) -> Bools:
        """[arcs]; the first arc of each gate."""
        gated, claim = self.layer.arc_gate > 0, self.arc_claim
        page, first = self.layer.page_of_node[self.arc_node], gated.copy()
        first[1:] &= ~gated[:-1] | (page[1:] != page[:-1]) | (claim[1:] != claim[:-1])
        return first

    def gate_limits(self, arcs: Ints | Indices) -> Ints:
        """The most that the gate of each of `arcs` lets through. They must all have one."""
        layer = self.layer
        return capped(layer.views[layer.page_of_node[self.arc_node[arcs]]], layer.arc_gate[arcs])

    @property
    def blocks(self) -> Indices:
        """[nodes]; the same number for those of one page node, and one of its own for any other."""
        nodes = np.arange(len(self.supply), dtype=np.int32)
        if self.pages is None:
            return nodes
        return np.where(self.pages.page_of_node < 0, nodes, len(nodes) + self.pages.page_of_node)

    def room(self, claims: int) -> Ints:
        """[claims]; the units that each could have if no other were there."""
        limits, gates = self.arc_limits, self.gates
        behind = sum_by(gates.gate_of_arc, limits[gates.arcs], len(gates.limit))
        held_back = (behind - gates.limit).clip(min=0)
        return sum_by(self.arc_claim, limits, claims) - sum_by(
            self.arc_claim[gates.first_arc], held_back, claims
        )

    def of_arcs(self, kept: Bools) -> Self:
        """The network without the other arcs. Nothing is renumbered."""
        if len(arcs := np.flatnonzero(kept)) == len(kept):
            return self
        if pages := self.pages:
            pages = replace(pages, arc_cap=pages.arc_cap[arcs], arc_gate=pages.arc_gate[arcs])
        return replace(
            self, arc_claim=self.arc_claim[arcs], arc_node=self.arc_node[arcs], pages=pages
        )

    def add_supply(self, graph: MaxFlowGraph | MinCostGraph, taken: Ints | int = 0) -> Ints:
        """Give `graph` the nodes that have an arc, and return their numbers there (else -1)."""
        used = np.zeros(len(self.supply), dtype=bool)
        used[self.arc_node] = True
        numbers = np.full(len(self.supply), -1, dtype=np.int64)
        numbers[used] = graph.add_nodes(int(used.sum()))
        graph.add_arcs(numbers[used], SINK, (self.supply - taken)[used])
        return numbers

    def connect(
        self, graph: MaxFlowGraph | MinCostGraph, tails: Ints, nodes: Ints, limits: Ints
    ) -> Ints:
        """Give `graph` the arcs, from `tails` [arcs] through their gates to `nodes` [nodes]."""
        gates, limits = self.gates.folded(limits)
        return graph.add_arcs(gates.add_to(graph, tails, None), nodes[self.arc_node], limits)


@dataclass(frozen=True)
class DatedNetwork(Network):
    """A network that knows which days and parts each node stands for."""

    #: [days]. A stretch is a set of days on which the same claims run. Stretches are numbered
    #: by their first days, and nodes and arcs are sorted by stretch.
    stretch_of_day: Ints
    #: [nodes]
    stretch_of_node: Indices
    #: [stretches, parts]
    node_of_cell: Indices

    def of_stretches(self, first: int, stop: int) -> tuple[slice, slice]:
        """The nodes and the arcs of these stretches."""
        ends = self.stretch_of_node.searchsorted(np.array([first, stop], np.int32)).astype(np.int32)
        # Within a stretch the arcs are in no order, which does not mislead a search for its ends.
        return slice(*ends), slice(*self.arc_node.searchsorted(ends))


def joined_layers(layers: Sequence[PageLayer]) -> PageLayer | None:
    """One layer for networks whose nodes and arcs have been put one after another."""
    if not layers:
        return None
    firsts = np.cumsum([0, *(len(layer.views) for layer in layers[:-1])]).tolist()
    pages = [layer.page_of_node for layer in layers]
    return PageLayer(
        np.concatenate([layer.views for layer in layers]),
        np.concatenate([np.where(p < 0, p, p + n) for p, n in zip(pages, firsts, strict=True)]),
        np.concatenate([layer.arc_cap for layer in layers]),
        np.concatenate([layer.arc_gate for layer in layers]),
    )


def capped(units: Ints, caps: Ints | Shares) -> Ints:
    """The share p_k of `units`, exactly."""
    return units // CAP_PARTS * caps


def _in_units(amounts: Floats, scale: int) -> Ints:
    """Rounding the running sum keeps each day's total, however many thin segments there are."""
    running = np.rint(np.cumsum(amounts, axis=1) * (scale // CAP_PARTS)).astype(np.int64)
    return np.diff(running, axis=1, prepend=0) * CAP_PARTS


def _in_parts(caps: Floats) -> Ints:
    return np.rint(caps * CAP_PARTS).astype(np.int64)
