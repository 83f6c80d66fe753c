"""A nearly even plan for a large book, as a few maximum flows.

Each stage lets the legs stray further from their wishes, and adds what then fits. The last has no
bounds, so everything that can be delivered is.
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


_STAGES = (
    _Stage(0.7, 0.7, 0),
    _Stage(1, 1, 0),
    _Stage(0.9, 1.1, 1),
    _Stage(0.7, 1.3, 3),
    _Stage(0.3, 2, 10),
)


def in_stages(legs: Legs) -> Ints:
    """[legs]; the units that each gets."""
    began = np.full(len(legs.amounts), np.iinfo(np.int64).max)
    np.minimum.at(began, legs.claim, legs.first_day)
    age = legs.first_day - began[legs.claim]
    flow = _Flow(legs)
    for stage in _STAGES:
        early = legs.preferred_room * (age < stage.hasty_days)
        most = np.where(legs.hasty, early, legs.at(stage.most))
        if flow.augment(legs.at(stage.least), most):
            return flow.on_legs
    nothing, may_repeat = np.zeros_like(legs.room), (legs.preferred_room < legs.room).any()
    if not flow.augment(nothing, legs.preferred_room) and may_repeat:
        flow.augment(nothing, legs.room)
    return flow.on_legs


class _Flow:
    def __init__(self, legs: Legs) -> None:
        self._legs, self._gates = legs, legs.network.gates
        self._on_arcs = np.zeros(len(legs.arc_leg), dtype=np.int64)
        self.on_legs = np.zeros(len(legs.claim), dtype=np.int64)

    def augment(self, least: Ints, most: Ints) -> bool:
        """Add a maximum flow of the residual network, and say whether all claims are met."""
        legs, network = self._legs, self._legs.network
        missing = legs.amounts - sum_by(legs.claim, self.on_legs, len(legs.amounts))
        used = np.flatnonzero(self._on_arcs)
        taken = sum_by(network.arc_node[used], self._on_arcs[used], len(network.supply))

        graph = MaxFlowGraph()
        claims, leg_nodes = graph.add_nodes(len(missing)), graph.add_nodes(len(most))
        nodes = graph.add_nodes(len(taken)).astype(np.int32)
        tails, heads = leg_nodes[legs.arc_leg], nodes[network.arc_node]
        tails = self._gates.add_to(graph, tails, self._on_arcs)
        graph.add_arcs(SOURCE, claims, missing)
        graph.add_arcs(claims[legs.claim], leg_nodes, np.maximum(most - self.on_legs, 0))
        graph.add_arcs(leg_nodes, claims[legs.claim], np.maximum(self.on_legs - least, 0))
        forward = graph.add_arcs(tails, heads, legs.arc_limit - self._on_arcs)
        backward = graph.add_arcs(heads[used], tails[used], self._on_arcs[used])
        graph.add_arcs(nodes, SINK, network.supply - taken)
        solved = graph.solve()

        self._on_arcs += solved.on(forward)
        self._on_arcs[used] -= solved.on(backward)
        self.on_legs = sum_by(legs.arc_leg, self._on_arcs, len(most))
        return solved.value == int(missing.sum())
