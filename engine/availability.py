"""Problem 2: how many more impressions can be promised without breaking a promise already made.

The answer is the maximum flow with the ask unbounded, less the maximum flow without it. A `Book`
solves the second once and keeps it. An ask then re-routes only the claims that stand in its way.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Ints
from engine.claim_flow import ClaimFlow, demand_units, maximum_flow, sum_by
from engine.network import Claims, DatedNetwork, Network, Supply, build_network, capped
from engine.sold_out import SoldOut

#: Each contender's cost takes a solve of its own. Past this many arcs in all, the rest get none.
COST_BUDGET = 4_000_000


@dataclass(frozen=True)
class EnquiryCells:
    """The paper's constraint t, with dates: its cells are the set Q."""

    segments: Bools
    days: Bools


@dataclass(frozen=True)
class Availability:
    """The answer to Problem 2, in whole impressions."""

    #: All supply that the ask matches.
    matched: int
    #: What one contract could have of that if nothing were sold: less on multi-slot placements.
    reachable: int
    available: int
    #: The claims that keep `available` from being larger, directly or through one another.
    contenders: Ints


class Book:
    """The claims on a supply, solved once for any number of asks."""

    def __init__(self, supply: Supply, claims: Claims) -> None:
        self.supply = supply
        self.claims = claims
        self.demand = demand_units(supply, claims)

    @cached_property
    def network(self) -> DatedNetwork:
        return build_network(self.supply, self.claims)

    @cached_property
    def flow(self) -> ClaimFlow:
        return maximum_flow(self.network, self.demand)

    @property
    def deficit(self) -> int:
        """The units that no schedule can deliver."""
        return sum(map(int, self.claims.demand)) * self.supply.scale - self.flow.total

    def availability(self, ask: EnquiryCells) -> Availability:
        inside, limit = self._portion(ask)
        gained, tight_claims, tight_nodes = self._make_room(inside, limit)
        tight_nodes |= self._sold_out.nodes & (inside > 0)
        in_the_way = tight_claims | (self._holders(tight_nodes) & self._sold_out.claims)
        scale = self.supply.scale
        return Availability(
            matched=int(inside.sum()) // scale,
            reachable=int(limit.sum()) // scale,
            available=gained // scale,
            contenders=np.flatnonzero(self._sold_out.pushed_by(in_the_way)),
        )

    def costs(self, ask: EnquiryCells, answer: Availability) -> dict[int, int]:
        """By contender, how many more impressions `ask` could have without that one claim.

        The largest claims come first, and are the only ones if `COST_BUDGET` runs out. Dropping a
        claim only shrinks the minimum cut, so claims outside the cut can be left out altogether.
        """
        members = np.union1d(answer.contenders, np.flatnonzero(self.flow.tight_claims))
        if np.isin(self.network.arc_claim, members, kind="table").sum() > 2 * COST_BUDGET:
            return {}
        unbounded = np.array([answer.reachable + 1])
        claims = self.claims[members] + Claims(unbounded, ask.segments[None], ask.days[None])
        network = build_network(self.supply, claims)
        affordable = COST_BUDGET // max(1, len(network.arc_claim))
        largest_first = sorted(answer.contenders.tolist(), key=lambda c: -self.demand[c])
        costs = {}
        for contender in largest_first[:affordable]:
            demand = demand_units(self.supply, claims)
            demand[np.searchsorted(members, contender)] = 0
            with_ask = maximum_flow(network, demand).total
            demand[-1] = 0
            without_ask = maximum_flow(network, demand).total if self.deficit else int(demand.sum())
            costs[contender] = (with_ask - without_ask) // self.supply.scale - answer.available
        return costs

    def _portion(self, ask: EnquiryCells) -> tuple[Ints, Ints]:
        """By node, the units that lie inside `ask`, and the most of them that it may take."""
        network = self.network
        units = self.supply.units[np.ix_(ask.days, ask.segments)]
        nodes = network.node_of_cell[np.ix_(network.stretch_of_day[ask.days], ask.segments)].ravel()
        limits = capped(units, self.supply.caps[ask.segments])
        size = len(network.supply)
        return sum_by(nodes, units.ravel(), size), sum_by(nodes, limits.ravel(), size)

    @cached_property
    def _sold_out(self) -> SoldOut:
        return SoldOut.of(self.network, self.flow)

    @cached_property
    def _open_network(self) -> Network:
        network = self.network
        return network.of_arcs(~self._sold_out.nodes[network.arc_node])

    def _holders(self, nodes: Bools) -> Bools:
        holders = np.zeros(len(self.claims), dtype=bool)
        holders[self.flow.claim[nodes[self.flow.node]]] = True
        return holders

    def _make_room(self, inside: Ints, limit: Ints) -> tuple[int, Bools, Bools]:
        """The ask's gain and the minimum cut, outside the sold-out part.

        Claims outside `movable` stay where they are. Once none of them holds a tight node, no
        augmenting path can pass through them, and the flow is a maximum for the whole book.
        """
        book, sold_out = self.flow, self._sold_out
        # What a sold-out claim holds of an open node is its whole cap, on every part of that node.
        capped_holders = np.bincount(book.node[sold_out.claims[book.claim]], minlength=len(inside))
        limit = np.where(sold_out.nodes, 0, limit)
        inside = np.where(sold_out.nodes, 0, inside - capped_holders * limit)
        loose = ~sold_out.claims
        movable = self._holders(inside > 0) & loose
        while True:
            gained, tight_claims, tight_nodes = self._squeeze(movable, inside, limit)
            blocking = self._holders(tight_nodes) & loose & ~movable
            if not blocking.any():
                return gained, tight_claims, tight_nodes
            movable |= blocking
            if movable.sum() > loose.sum() / 2:
                movable = loose

    def _squeeze(self, movable: Bools, inside: Ints, limit: Ints) -> tuple[int, Bools, Bools]:
        """Re-route the movable claims in favour of the ask: its gain, and the minimum cut."""
        book, whole = self.flow, self._open_network
        node_count = len(inside)
        fixed = ~movable[book.claim]
        taken = sum_by(book.node[fixed], book.amount[fixed], node_count)
        network = replace(whole.of_arcs(movable[whole.arc_claim]), supply=whole.supply - taken)
        demand = np.append(np.where(movable, book.received, 0), limit.sum() + 1)
        result = maximum_flow(_with_ask(network, len(movable), inside, limit), demand)
        tight_nodes = result.tight_nodes[:node_count].copy()
        tight_nodes[inside > 0] |= result.tight_nodes[node_count:]
        return result.total - int(demand[:-1].sum()), result.tight_claims[:-1], tight_nodes


def _with_ask(network: Network, ask: int, inside: Ints, limit: Ints) -> Network:
    """Add claim number `ask`. The units `inside` it leave their nodes for new ones at the end."""
    touched = np.flatnonzero(inside)
    twin = np.full(len(inside), -1, dtype=np.int32)
    twin[touched] = len(inside) + np.arange(len(touched))
    outside = network.supply - inside
    twinned = twin[network.arc_node] >= 0
    # An emptied node keeps its arcs only if other claims took its supply: the cut must show it.
    kept = ~twinned | (outside[network.arc_node] > 0)
    return Network(
        supply=np.concatenate([outside, inside[touched]]),
        limit=np.concatenate([network.limit - limit, limit[touched]]),
        arc_claim=np.concatenate(
            [network.arc_claim[kept], network.arc_claim[twinned], np.full_like(twin[touched], ask)]
        ),
        arc_node=np.concatenate(
            [network.arc_node[kept], twin[network.arc_node[twinned]], twin[touched]]
        ),
    )
