"""The most that any server could have delivered, worked out without Adlot's network or its caps."""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from campaigns.dayparts import HOURS, Dayparts
from engine.arrays import Ints
from scheduling.replay.deals import Deals
from scheduling.replay.world import ReplayWorld

_SOURCE, _SINK = "source", "sink"


def best_possible(
    world: ReplayWorld, deals: Deals, dayparts: Dayparts, most: Ints | None = None
) -> float:
    """The share of the book that a server which knew every page view and outage could deliver.

    It need not pace. It may use every slot that was asked for and not hidden, for any contract
    that targets it and whose creative works at that hour. A contract shows at most once on a
    placement, and once on a page if it was sold so. Beacons are lost at their mean rate.
    No contract gets more than its goal, or than `most`.
    """
    confirmed = 1 - world.scenario.beacon_loss
    arcs: dict[tuple[Hashable, Hashable], int] = {}
    goals = deals.goals if most is None else np.minimum(deals.goals, most)
    for contract, goal in enumerate(goals.tolist()):
        arcs[_SOURCE, contract] = round(goal / confirmed)
    for stretch, ((daypart, running), views) in enumerate(
        _stretches(world, deals, dayparts).items()
    ):
        for kind, pages in enumerate(views.tolist()):
            for request in world.site.kinds[kind].requests:
                if request.hidden:
                    continue
                place = "place", stretch, kind, request.segment
                arcs[place, _SINK] = pages * request.slots
                for contract in running:
                    if not deals.eligible[daypart, request.segment, contract]:
                        continue
                    if contract in deals.once_per_page:
                        page = "page", stretch, kind, contract
                        arcs[contract, page] = arcs[page, place] = pages
                    else:
                        arcs[contract, place] = pages
    booked: int = sum(round(goal / confirmed) for goal in deals.goals.tolist())
    return _most_flow(arcs) / booked


def _stretches(
    world: ReplayWorld, deals: Deals, dayparts: Dayparts
) -> dict[tuple[int, frozenset[int]], np.ndarray]:
    """[kinds] of page views, summed over the hours of one daypart and set of working contracts."""
    views: dict[tuple[int, frozenset[int]], np.ndarray] = {}
    for day, hour in np.ndindex(world.views.shape[:2]):
        running = frozenset(np.flatnonzero(deals.days[:, day]).tolist())
        key = dayparts.names.index(dayparts.at(hour)), running - deals.out_at(day * HOURS + hour)
        views[key] = views.get(key, 0) + world.views[day, hour]
    return views


def _most_flow(arcs: dict[tuple[Hashable, Hashable], int]) -> int:
    numbers: dict[Hashable, int] = defaultdict(lambda: len(numbers), {_SOURCE: 0, _SINK: 1})
    tails, heads = np.array([(numbers[tail], numbers[head]) for tail, head in arcs]).T
    solver = SimpleMaxFlow()
    solver.add_arcs_with_capacity(tails, heads, np.array(list(arcs.values())))
    if solver.solve(0, 1) != solver.OPTIMAL:
        raise RuntimeError("The flow with hindsight was not solved.")
    return int(solver.optimal_flow())
