"""A nearly even plan for a large book, as many small maximum flows.

Each stage lets the legs stray further from their wishes, and adds what then fits. It goes through
the horizon in windows, since a solver is several times as fast on a graph that fits the processor's
cache. The last stage has no bounds and no windows, so everything that can be delivered is.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Ints, sum_by
from engine.flow import SINK, SOURCE, MaxFlowGraph
from engine.plan.legs import Legs


class _Stage(NamedTuple):
    #: The bounds of a leg, as multiples of its wish.
    least: float
    most: float
    #: A hasty claim may use this many days from its first.
    hasty_days: int
    #: Claims make room for one another within this many stretches.
    window: int


_STAGES = (
    _Stage(0.7, 0.7, 0, 1),
    _Stage(1, 1, 0, 1),
    _Stage(0.9, 1.1, 1, 7),
    _Stage(0.7, 1.3, 3, 30),
    _Stage(0.3, 2, 10, 100),
)


def in_stages(legs: Legs) -> Ints:
    """[legs]; the units that each gets."""
    began = np.full(len(legs.amounts), np.iinfo(np.int64).max)
    np.minimum.at(began, legs.claim, legs.first_day)
    age = legs.first_day - began[legs.claim]
    flow, stretches = _Flow(legs), len(legs.network.node_of_cell)
    for stage in _STAGES:
        early = legs.preferred_room * (age < stage.hasty_days)
        least, most = legs.at(stage.least), np.where(legs.hasty, early, legs.at(stage.most))
        for first in range(0, stretches, stage.window):
            flow.augment(least, most, first, first + stage.window)
    for most in legs.preferred_room, legs.room:
        flow.augment(0 * most, most, 0, stretches)
    return flow.on_legs


class _Flow:
    def __init__(self, legs: Legs) -> None:
        self._legs = legs
        self._gates, self._limits = legs.network.gates.folded(legs.arc_limit)
        self._on_arcs = np.zeros(len(legs.arc_leg), dtype=np.int64)
        self._missing = legs.amounts.copy()
        self.on_legs = np.zeros(len(legs.claim), dtype=np.int64)

    def augment(self, least: Ints, most: Ints, first: int, stop: int) -> None:
        """Add a maximum flow of the residual network of the stretches from `first` to `stop`."""
        legs = self._legs
        own = np.flatnonzero(inside := (first <= legs.stretch) & (legs.stretch < stop))
        claim, before = legs.claim[own], self.on_legs[own]
        if not self._missing[claim[before < most[own]]].any():
            return
        window, arcs = legs.network.of_stretches(first, stop)
        supply, arc_node = legs.network.supply[window], legs.network.arc_node[arcs] - window.start
        gates, limits = self._gates.within(arcs), self._limits[arcs]
        flows, leg = self._on_arcs[arcs], (np.cumsum(inside) - 1)[legs.arc_leg[arcs]]
        used = np.flatnonzero(flows)
        taken = sum_by(arc_node[used], flows[used], len(supply))

        graph = MaxFlowGraph()
        claims, leg_nodes = graph.add_nodes(len(self._missing)), graph.add_nodes(len(own))
        nodes = graph.add_nodes(len(taken)).astype(np.int32)
        tails, heads = gates.add_to(graph, leg_nodes[leg], flows), nodes[arc_node]
        feeds = graph.add_arcs(SOURCE, claims, self._missing)
        graph.add_arcs(claims[claim], leg_nodes, np.maximum(most[own] - before, 0))
        graph.add_arcs(leg_nodes, claims[claim], np.maximum(before - least[own], 0))
        forward = graph.add_arcs(tails, heads, limits - flows)
        backward = graph.add_arcs(heads[used], tails[used], flows[used])
        graph.add_arcs(nodes, SINK, supply - taken)
        solved = graph.solve()

        flows += solved.on(forward)
        flows[used] -= solved.on(backward)
        self._missing -= solved.on(feeds)
        self.on_legs[own] = sum_by(leg, flows, len(own))
