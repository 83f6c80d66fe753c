"""Problem 2: how many more impressions can be promised without breaking a promise already made.

The answer is the maximum flow with the ask unbounded, less the maximum flow without it. A `Book`
solves the second once and keeps it. An ask then re-routes only the claims that stand in its way.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Ints, sum_by
from engine.claim_flow import ClaimFlow, demand_units, maximum_flow
from engine.merging import build_network
from engine.network import Claims, DatedNetwork, Network, Supply
from engine.pages import PLAIN, PageTerms
from engine.sold_out import SoldOut
from engine.splitting import Split

#: Each contender's cost takes a solve of its own. Past this many arcs in all, the rest get none.
COST_BUDGET = 4_000_000


@dataclass(frozen=True)
class EnquiryCells:
    """The paper's constraint t, with dates: its cells are the set Q."""

    segments: Bools
    days: Bools
    terms: PageTerms = PLAIN

    def claiming(self, impressions: int) -> Claims:
        """The ask as a claim."""
        return Claims(np.array([impressions]), self.segments[None], self.days[None], [self.terms])


@dataclass(frozen=True)
class Availability:
    """The answer to Problem 2, in whole impressions."""

    #: All supply that the ask matches.
    matched: int
    #: What one contract could have of that with nothing sold: less if pages have several slots.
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
        split = Split.of(self.supply, self.network, ask.claiming(0))
        gained, tight_claims, tight_nodes = self._make_room(split)
        wanted = split.parent[split.caps > 0]
        tight_nodes[wanted[self._sold_out.nodes[wanted]]] = True
        in_the_way = tight_claims | (self._holders(tight_nodes) & self._sold_out.claims)
        scale = self.supply.scale
        return Availability(
            matched=int(self.supply.units[np.ix_(ask.days, ask.segments)].sum()) // scale,
            reachable=split.reachable // scale,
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
        claims = self.claims[members] + ask.claiming(answer.reachable + 1)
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

    def _make_room(self, split: Split) -> tuple[int, Bools, Bools]:
        """The ask's gain and the minimum cut, outside the sold-out part.

        Claims outside `movable` stay where they are. Once none of them holds a tight node, no
        augmenting path can pass through them, and the flow is a maximum for the whole book.
        """
        split, cut = split.barred_from(self._sold_out.nodes), np.zeros_like(self._sold_out.nodes)
        cut[split.parent] = True
        is_open = ~self._sold_out.nodes
        movable, all_holders = self._holders(cut & is_open), self._holders(is_open)
        while True:
            gained, tight_claims, tight_nodes = self._squeeze(movable, split)
            blocking = self._holders(tight_nodes) & ~movable
            if not blocking.any():
                return gained, tight_claims, tight_nodes
            movable |= blocking
            if movable.sum() > all_holders.sum() / 2:
                movable = all_holders

    def _squeeze(self, movable: Bools, split: Split) -> tuple[int, Bools, Bools]:
        """Re-route the movable claims in favour of the ask: its gain, and the minimum cut."""
        book, whole = self.flow, self._open_network
        network = split.applied_to(whole.of_arcs(movable[whole.arc_claim]), len(movable))
        fixed = ~movable[book.claim]
        moving = ~fixed & ~self._sold_out.nodes[book.node]
        taken = sum_by(book.node[fixed], book.amount[fixed], len(network.supply))
        demand = sum_by(book.claim[moving], book.amount[moving], len(movable) + 1)
        held, demand[-1] = int(demand.sum()), split.reachable + 1
        result = maximum_flow(network, demand, taken)
        tight_nodes = result.tight_nodes[: len(whole.supply)].copy()
        tight_nodes[split.parent[result.tight_nodes[len(whole.supply) :]]] = True
        return result.total - held, result.tight_claims[:-1], tight_nodes
