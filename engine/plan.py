"""The horizon plan: how much of each claim to deliver on each day.

The paper divides what remains by the days left. That breaks guarantees as soon as flights
overlap in part, because a contract must hurry before a later one takes its supply. So the whole
horizon is planned: first the fewest undelivered impressions, then the most even delivery.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.availability import Book
from engine.filling import sum_by
from engine.flow import SOURCE, MinCostGraph
from engine.network import build_network
from engine.shortfall import deliverable, shortfalls

# Straying from the pace costs its square, approximated by straight pieces. They are shortest at the
# pace itself and reach this factor above and below it. Small books can afford more of them.
_WIDEST_RATIO = 16
_PIECE_BUDGET = 200_000
_PIECES_EACH_SIDE = (5, 150)
_COST_OF_RATIO = 1000

# Haste counts up to this many days, and in total for less than the first step off anyone's pace.
_HASTE_DAYS = 60
_COST_OF_STRAYING = 2 * _HASTE_DAYS


@dataclass(frozen=True)
class Plan:
    """In impressions."""

    #: [claims, days]; the h_j of each day's Problem 1. They are sure to fit on the days that were
    #: planned apart. On the others they are an outline: a stretch's amount, spread by supply.
    quotas: Floats
    #: [claims]; what the whole horizon cannot deliver
    shortfalls: Ints


def plan_horizon(
    book: Book, importance: Floats, pace: Floats, hasty: Bools, days_apart: Sequence[int]
) -> Plan:
    """Plan every claim over all its days.

    `pace` [claims, days] holds the proportions in which each claim would like to be delivered.
    A `hasty` claim ignores it and takes what the others' paces leave, as early as it can.
    """
    amounts = deliverable(book, importance)
    if not amounts.any():
        return Plan(np.zeros(pace.shape), shortfalls(book, amounts))
    network = build_network(book.supply, book.claims, days_apart)
    stretch_count = len(network.node_of_cell)
    first_day = np.unique(network.stretch_of_day, return_index=True)[1]

    # A leg is one claim in one stretch. Flow runs source → claim → leg → supply node → sink.
    arc_key = network.arc_claim.astype(np.int64) * stretch_count
    arc_key += network.stretch_of_node[network.arc_node]
    arc_limit = np.minimum(network.limit[network.arc_node], amounts[network.arc_claim])
    room = sum_by(arc_key, arc_limit, len(amounts) * stretch_count)
    leg_key = np.flatnonzero(room)
    claim, stretch = np.divmod(leg_key, stretch_count)

    wish = (pace @ np.eye(stretch_count)[network.stretch_of_day])[claim, stretch] * ~hasty[claim]
    wish_total = np.bincount(claim, wish, len(amounts))[claim]
    wish *= amounts[claim] / np.where(wish_total > 0, wish_total, 1)
    sizes, costs = _pieces(wish, np.minimum(room[leg_key], amounts[claim]))
    # Among equal plans, the one that delivers sooner is the safer.
    costs = costs + np.minimum(first_day[stretch], 1)[:, None]
    costs[hasty[claim]] = np.minimum(first_day[stretch[hasty[claim]]], _HASTE_DAYS)[:, None]
    leg, piece = np.nonzero(sizes)

    graph = MinCostGraph()
    claims = graph.add_nodes(len(amounts))
    legs = np.zeros(len(room), dtype=np.int32)
    legs[leg_key] = graph.add_nodes(len(leg_key))
    nodes = network.add_supply(graph)
    graph.add_arcs(SOURCE, claims, amounts)
    pieces = graph.add_arcs(
        claims[claim[leg]], legs[leg_key[leg]], sizes[leg, piece], costs[leg, piece]
    )
    live = arc_limit > 0
    graph.add_arcs(legs[arc_key[live]], nodes[network.arc_node[live]], arc_limit[live])
    graph.solve(int(amounts.sum()))

    planned = sum_by(leg_key[leg], graph.on(pieces), len(room)).reshape(-1, stretch_count)
    daily = book.supply.units.sum(axis=1) / book.supply.scale
    share = (
        daily / np.maximum(np.bincount(network.stretch_of_day, daily), 1e-9)[network.stretch_of_day]
    )
    quotas = planned[:, network.stretch_of_day] / book.supply.scale * share
    return Plan(quotas, shortfalls(book, amounts))


def _pieces(wish: Floats, room: Ints) -> tuple[Ints, Ints]:
    """Sizes and unit costs [legs, pieces] of a convex cost that is flattest at `wish`."""
    count = int(np.clip(_PIECE_BUDGET // (2 * len(wish) + 1), *_PIECES_EACH_SIDE))
    steps = np.linspace(-1, 1, 2 * count + 1)
    ratios = float(_WIDEST_RATIO) ** (np.sign(steps) * steps**2)
    ends = np.minimum(wish[:, None] * ratios, room[:, None]).astype(np.int64)
    ends = np.minimum(np.column_stack([ends, room]), room[:, None])
    middles = (np.append(0, ratios) + np.append(ratios, 2 * _WIDEST_RATIO)) / 2
    costs = np.rint(middles * _COST_OF_RATIO).astype(np.int64) + _COST_OF_STRAYING * (middles > 1)
    return np.diff(ends, axis=1, prepend=0), np.broadcast_to(costs, ends.shape)
