"""The most even plan, as one minimum cost flow."""

import numpy as np

from engine.arrays import Ints, sum_by
from engine.flow import SOURCE, MinCostGraph
from engine.plan.legs import Legs

# Straying from the pace costs its square, approximated by straight pieces. They are shortest at the
# pace itself and reach this factor above and below it. Small books can afford more of them.
_WIDEST_RATIO = 16
_PIECE_BUDGET = 20_000
_PIECES_EACH_SIDE = (5, 150)
_COST_OF_RATIO = 1000

# Haste counts up to this many days, and in total for less than the first step off anyone's pace.
_HASTE_DAYS = 60
_COST_OF_STRAYING = 2 * _HASTE_DAYS
_COST_OF_REPEATING = 20 * _WIDEST_RATIO * _COST_OF_RATIO


def evenest(legs: Legs) -> Ints:
    """[legs]; the units that each gets."""
    sizes, costs = _pieces(legs)
    # Among equal plans, the one that delivers sooner is the safer.
    costs = costs + np.minimum(legs.first_day, 1)[:, None]
    costs[legs.hasty] = np.minimum(legs.first_day[legs.hasty], _HASTE_DAYS)[:, None]
    # Repeating on a page is the last resort.
    sizes = np.column_stack([sizes, legs.room - legs.preferred_room])
    costs = np.column_stack([costs, costs[:, -1] + _COST_OF_REPEATING])
    leg, piece = np.nonzero(sizes)

    graph = MinCostGraph()
    claims, leg_nodes = graph.add_nodes(len(legs.amounts)), graph.add_nodes(len(legs.claim))
    nodes = legs.network.add_supply(graph)
    graph.add_arcs(SOURCE, claims, legs.amounts)
    pieces = graph.add_arcs(
        claims[legs.claim[leg]], leg_nodes[leg], sizes[leg, piece], costs[leg, piece]
    )
    legs.network.connect(graph, leg_nodes[legs.arc_leg], nodes, legs.arc_limit)
    graph.solve(int(legs.amounts.sum()))
    return sum_by(leg, graph.on(pieces), len(legs.claim))


def _pieces(legs: Legs) -> tuple[Ints, Ints]:
    """Sizes and unit costs [legs, pieces] of a convex cost that is flattest at the wish."""
    count = int(np.clip(_PIECE_BUDGET // (2 * len(legs.wish) + 1), *_PIECES_EACH_SIDE))
    steps = np.linspace(-1, 1, 2 * count + 1)
    ratios = float(_WIDEST_RATIO) ** (np.sign(steps) * steps**2)
    ends = np.column_stack([*map(legs.at, ratios), legs.preferred_room])
    middles = (np.append(0, ratios) + np.append(ratios, 2 * _WIDEST_RATIO)) / 2
    costs = np.rint(middles * _COST_OF_RATIO).astype(np.int64) + _COST_OF_STRAYING * (middles > 1)
    return np.diff(ends, axis=1, prepend=0), np.broadcast_to(costs, ends.shape)
