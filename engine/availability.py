"""Problem 2: how many more impressions can be promised without breaking a promise already made.

The answer is the maximum flow with the ask unbounded, less the maximum flow without it. A `Book`
solves the second once and keeps it. An ask then re-routes only what stands in its way.
"""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Ints, same
from engine.claim_flow import ClaimFlow, demand_units
from engine.handovers import Handovers
from engine.merging import build_network
from engine.network import Claims, ClosedCells, DatedNetwork, Supply
from engine.pages import PLAIN, PageTerms
from engine.replacing import Replacement
from engine.rerouting import Gain, Rerouting
from engine.rivals.contests import Contests
from engine.rivals.resharing import PROGRAM_ARCS
from engine.rivals.sharing import NEAR_ENOUGH, gain_of_last, is_exact, settle
from engine.sampling import sample_of_arcs, sampled_flow
from engine.splitting import Split

#: Each contender's cost takes a solve of its own. Past this many arcs in all, the rest get none.
COST_BUDGET = 4_000_000
_KEPT_ANSWERS = 64


@dataclass(frozen=True)
class EnquiryCells:
    """The paper's constraint t, with dates: its cells are the set Q."""

    segments: Bools
    days: Bools
    terms: PageTerms = PLAIN
    closed: Sequence[ClosedCells] = ()

    def claiming(self, impressions: int) -> Claims:
        """The ask as a claim."""
        cells = self.segments[None], self.days[None]
        return Claims(np.array([impressions]), *cells, [self.terms], [self.closed])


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
    """The claims on a supply, solved once for any number of asks.

    Each of `days_apart` has a stretch of its own in the network.
    """

    def __init__(self, supply: Supply, claims: Claims, days_apart: Sequence[int] = ()) -> None:
        self.supply = supply
        self.claims = claims
        self.days_apart = days_apart
        self._answers: deque[tuple[EnquiryCells, Availability]] = deque(maxlen=_KEPT_ANSWERS)
        self.demand = demand_units(supply, claims)

    @cached_property
    def network(self) -> DatedNetwork:
        """The book's network, with the pages shared out among rivals."""
        return self._settled[0]

    @cached_property
    def flow(self) -> ClaimFlow:
        return self._settled[1] or sampled_flow(self.network, self.demand, self._sample)

    @cached_property
    def contests(self) -> Contests | None:
        """Where rivals meet."""
        return Contests.find(self._merged, self.supply.parts.pages, self.claims)

    def network_for(self, amounts: Ints) -> DatedNetwork:
        """A network that carries `amounts`, which fit the book. Of a large one, it is a sample."""
        network, flow = (
            settle(self.contests, amounts) if self.contests else (self.network, self.flow)
        )
        kept = self._sample | flow.tight_claims[network.arc_claim]
        kept[flow.arc] = True
        return network.of_arcs(kept)

    @property
    def deficit(self) -> int:
        """The units that no schedule can deliver."""
        return sum(map(int, self.claims.demand)) * self.supply.scale - self.flow.total

    def on_other_supply(self, supply: Supply, days: Bools) -> Gain | None:
        """How much more, or less, is delivered on a supply that differs only on `days`.

        `None` if the book has to be solved anew to tell.
        """
        if self.contests or supply.scale != self.supply.scale or not days.any():
            return None
        replacement = Replacement.of(self.network, supply, self.claims, days)
        short = self.demand - self.flow.received
        return self._rerouting(replacement).gain(np.append(short, 0))

    def covers(self, other: "Book") -> bool:
        """Whether it is `other` but for larger demands, so that what fits here also fits there."""
        return (
            len(self.claims) == len(other.claims)
            and same(replace(self.claims, demand=other.claims.demand), other.claims)
            and bool((self.claims.demand >= other.claims.demand).all())
            and same(self.supply, other.supply)
        )

    def availability(self, ask: EnquiryCells) -> Availability:
        """The last few answers are kept, since the parts of a page ask for the same one."""
        for asked, answer in tuple(self._answers):
            if same(asked, ask):
                return answer
        answer = self._in_own_network(ask)
        answer = self._among_rivals(ask, answer) if self._has_rivals(ask, answer) else answer
        self._answers.append((ask, answer))
        return answer

    def at_most(self, ask: EnquiryCells) -> int:
        """What would be available if rivals could share pages. Among them it is far quicker."""
        if not (self.contests or self._meeting(ask).any()):
            return self.availability(ask).available
        relaxed = self._relaxed if self.contests else self
        regained = -((self.flow.total - relaxed.flow.total) // self.supply.scale)
        return relaxed._in_own_network(ask).available + regained

    def _in_own_network(self, ask: EnquiryCells) -> Availability:
        """The answer while the book's rivals keep the pages that they have."""
        split = Split.of(self.supply, self.network, ask.claiming(0))
        gain = self._rerouting(split).gain(np.append(0 * self.demand, split.reachable + 1))
        (phases, _), scale = ask.claiming(0).in_phases(), self.supply.scale
        cells = map(np.ix_, phases.days, phases.segments)
        matched = sum(self.supply.units[own].sum() for own in cells)
        return Availability(
            matched=int(matched) // scale,
            reachable=split.reachable // scale,
            available=gain.units // scale,
            contenders=np.flatnonzero(gain.tight),
        )

    def costs(
        self,
        ask: EnquiryCells,
        answer: Availability,
        before_each: Callable[[], None] = lambda: None,
    ) -> dict[int, int]:
        """By contender, how many more impressions `ask` could have without that one claim.

        The largest claims come first, and are the only ones if `COST_BUDGET` runs out. What a claim
        frees goes first to those that are short. `before_each` may stop the work by raising.
        """
        largest_first = sorted(answer.contenders.tolist(), key=lambda c: -self.demand[c])
        if self._has_rivals(ask, answer):
            return self._costs_among_rivals(ask, answer, largest_first, before_each)
        split = Split.of(self.supply, self.network, ask.claiming(0))
        rerouting, short = self._rerouting(split), self.demand - self.flow.received
        costs = {}
        for contender in largest_first:
            before_each()
            gained = rerouting.gain(np.append(short, split.reachable + 1), contender).units
            if short.any():
                gained -= rerouting.gain(np.append(short, 0), contender).units
            costs[contender] = gained // self.supply.scale - answer.available
            if rerouting.work >= COST_BUDGET:
                break
        return costs

    def _rerouting(self, change: Split | Replacement) -> Rerouting:
        """Without gates, the open blocks have too few arcs for a sample to save anything."""
        return Rerouting(self._handovers, change, self._sample if self.network.pages else None)

    @cached_property
    def _handovers(self) -> Handovers:
        return Handovers.of(self.network, self.flow)

    @cached_property
    def _sample(self) -> Bools:
        return sample_of_arcs(self._merged, self.demand)

    @cached_property
    def _relaxed(self) -> "Book":
        relaxed = Book(self.supply, self.claims)
        relaxed.contests, relaxed._merged = None, self._merged
        return relaxed

    @cached_property
    def _merged(self) -> DatedNetwork:
        return build_network(self.supply, self.claims, self.days_apart)

    @cached_property
    def _settled(self) -> tuple[DatedNetwork, ClaimFlow | None]:
        return settle(self.contests, self.demand) if self.contests else (self._merged, None)

    def _meeting(self, ask: EnquiryCells) -> Bools:
        """[claims]; those of the ask's category that share a day with it."""
        alike = [
            bool(own.category) and own.category == ask.terms.category for own in self.claims.terms
        ]
        return np.array(alike, dtype=bool) & (self.claims.days @ ask.days) & (self.demand > 0)

    def _has_rivals(self, ask: EnquiryCells, answer: Availability) -> bool:
        """Whether the way that pages are shared out among rivals can bear on the answer."""
        if self._meeting(ask).any():
            return True
        if not (self.contests and np.isin(answer.contenders, self.contests.claim).any()):
            return False
        return is_exact(self.contests) or answer.available < NEAR_ENOUGH * self.at_most(ask)

    def _among_rivals(self, ask: EnquiryCells, answer: Availability) -> Availability:
        """The answer once the pages have been shared out anew, with the ask among the rivals."""
        joint = Book(self.supply, self.claims + ask.claiming(answer.reachable + 1))
        if joint.contests is None:
            return answer
        gain = gain_of_last(joint.contests, joint.demand, self.flow.total)
        contest_of = joint.contests.contest[joint.contests.seat]
        own = contest_of[joint.contests.claim == len(self.claims)]
        rivals = joint.contests.claim[np.isin(contest_of, own)]
        available = min(gain.units // self.supply.scale, answer.reachable)
        in_the_way = np.concatenate([answer.contenders, np.flatnonzero(gain.contenders), rivals])
        contenders = np.setdiff1d(in_the_way, [len(self.claims)])
        if not (len(own) or is_exact(joint.contests)):
            available = max(available, answer.available)
        return replace(
            answer,
            available=available,
            contenders=contenders[: len(contenders) * (available < answer.reachable)],
        )

    def _costs_among_rivals(
        self,
        ask: EnquiryCells,
        answer: Availability,
        contenders: list[int],
        before_each: Callable[[], None],
    ) -> dict[int, int]:
        """Each takes a quote of its own, so fewer are affordable than in a flow."""
        affordable = PROGRAM_ARCS // 4 // max(1, len(self.network.arc_claim))
        costs = {}
        for contender in contenders[:affordable]:
            before_each()
            others = Book(self.supply, self.claims[np.arange(len(self.claims)) != contender])
            costs[contender] = max(0, others.availability(ask).available - answer.available)
        return costs
