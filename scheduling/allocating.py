"""Step 2: solve Problem 1 for one day, or for what is left of today."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from campaigns.delivery import delivered_on
from campaigns.errors import Refusal
from campaigns.models import Contract, Preferences
from campaigns.wording import suggestion
from engine.allocation import SOLVERS, AllocationProblem, allocate
from engine.arrays import Bools, Floats, Ints
from engine.last_day import guard_last_day
from engine.learning import (
    DEFAULT_ESTIMATOR,
    DEFAULT_EXPLORER,
    ESTIMATORS,
    EXPLORERS,
    LearnedAllocation,
    Memory,
    decide,
)
from engine.pages import PAGE_CAP
from inventory.availability.stock import ImpressionStock
from scheduling.evidence import EvidenceStore
from scheduling.probability_table import ProbabilityTable
from scheduling.waiting import make_room

#: Near its goal, a contract that runs ahead aims at no more than this many times what it needs.
_MOST_HURRY = 2


@dataclass(frozen=True)
class Methods:
    estimator: str
    explorer: str
    solver: str
    holdout_share: float

    @classmethod
    def chosen(cls, estimator: str = "", explorer: str = "", solver: str = "") -> Self:
        """The site's preferences, but for those that are named."""
        preferences = Preferences.load()
        methods = cls(
            estimator or preferences.estimator or DEFAULT_ESTIMATOR,
            explorer or preferences.explorer or DEFAULT_EXPLORER,
            solver or preferences.solver,
            preferences.holdout / 100,
        )
        for kind, known in ("estimator", ESTIMATORS), ("explorer", EXPLORERS), ("solver", SOLVERS):
            if (name := getattr(methods, kind)) not in known:
                raise Refusal(f"There is no {kind} “{name}”. {suggestion(name, known)}", kind)
        return methods


@dataclass(frozen=True)
class SolvedDay:
    table: ProbabilityTable
    #: Problem 1 as it was posed, and the beliefs that it was solved with.
    market: AllocationProblem
    decision: LearnedAllocation

    @property
    def expected_click_rate(self) -> float:
        delivered = self.table.quotas - self.table.shortfalls
        return float(delivered @ self.table.click_rates / (delivered.sum() or 1))


class Allocator:
    """Solves the days of one run, each from the clusters and the state that the last one left."""

    def __init__(
        self, stock: ImpressionStock, methods: Methods, memory: Memory | None, *, recluster: bool
    ) -> None:
        self.stock, self.methods = stock, methods
        self._memory, self._recluster = memory, recluster
        self._evidence = EvidenceStore(stock.outlook)

    def solve(self, position: int, quotas: Floats, most: Floats | None = None) -> SolvedDay:
        """Allocate the outlook's day at `position`. `quotas` follows the stock's contracts.

        Slots that would go unsold take each contract on from its quota to `most`.
        """
        stock, methods = self.stock, self.methods
        booked = [
            c.status == Contract.Status.BOOKED and not c.is_sponsorship for c in stock.contracts
        ]
        running = np.flatnonzero(stock.claims.days[:, position] & np.array(booked, dtype=bool))
        contracts = [stock.contracts[n] for n in running.tolist()]
        ids = np.array([contract.pk for contract in contracts], dtype=np.int64)
        days_left = stock.claims.days[running, position + 1 :].sum(axis=1)
        market = self._market(position, running, quotas[running], days_left)
        lent = make_room(market, stock, running) if position == 0 else market
        guarded = self._guarded(lent, position, days_left == 0)
        even_shares = lent.even_shares.max(axis=0, initial=0)
        if most is not None:
            furthest = np.minimum(most, _MOST_HURRY * stock.remaining) / stock.render_rates
            guarded = guarded.with_up_to(furthest[running])
        goals = np.array([contract.impressions for contract in contracts], dtype=float)
        informed = ESTIMATORS[methods.estimator].informed

        decision = decide(
            guarded,
            self._evidence.of(ids.tolist()),
            estimator=methods.estimator,
            explorer=methods.explorer,
            remaining=stock.remaining[running] / goals,
            segment_keys=stock.outlook.keys,
            contract_keys=ids,
            memory=self._memory,
            recluster=self._recluster,
            solver=methods.solver,
            background=self._evidence.background(contracts) if informed else None,
        )
        self._memory, self._recluster = decision.memory, False

        shown = decision.allocation.probabilities
        blind = np.zeros(shown.shape)
        if methods.holdout_share:
            blind = allocate(guarded, blind).probabilities
        delivered = decision.allocation.delivered
        # One that may repeat would: a slot that it takes unplanned bars its draws for the next.
        once = np.array([terms.never_repeats for terms in market.terms], dtype=bool)
        runs_ahead = once & (guarded.quotas > delivered / PAGE_CAP + 1)
        table = ProbabilityTable(
            day=stock.outlook.day(position),
            segments=stock.outlook.segments,
            supply=market.supply,
            clusters=decision.clusters,
            contracts=ids,
            quotas=market.quotas * stock.render_rates[running],
            shortfalls=np.maximum(market.quotas - delivered, 0) * stock.render_rates[running],
            click_rates=market.supply @ (shown * decision.rates) / np.maximum(delivered, 1e-9),
            even_shares=even_shares,
            probabilities=csr_array(shown),
            holdout=csr_array(blind),
            holdout_share=methods.holdout_share,
            caps=market.caps,
            repeating=decision.allocation.repeating,
            cap_use=self._cap_use(market, position, ids),
            runs_ahead=runs_ahead,
        )
        return SolvedDay(table, guarded, decision)

    def _market(
        self, position: int, running: Ints, quotas: Floats, days_left: Ints
    ) -> AllocationProblem:
        """Problem 1 for one day.

        When the quotas do not fit, those who cannot make it up tomorrow go first.
        """
        stock = self.stock
        importance = stock.standing[running]
        rank = np.unique(importance, return_inverse=True)[1]
        claims, supply, caps = stock.claims[running], stock.impressions(position), stock.caps
        sponsored = stock.take_out(list(stock.sponsorships.values()), slice(position, position + 1))
        if pages := stock.pages_for(claims.terms, sponsored):
            supply, capped = (
                pages.by_segment(pages.impressions[0] * n, len(caps)) for n in (1, pages.caps)
            )
            caps = np.divide(capped, supply, out=caps.copy(), where=supply > 0)
        return AllocationProblem(
            supply=supply,
            caps=caps,
            eligible=(claims.segments_on(position) & (stock.showable[running] | (position > 0))).T,
            quotas=np.clip(quotas / stock.render_rates[running], 0, claims.demand),
            importance=importance,
            priority=rank + len(running) * (days_left == 0),
            pages=pages,
            terms=[terms.catching_up for terms in claims.terms],
        )

    def _guarded(
        self, market: AllocationProblem, position: int, ending: Bools
    ) -> AllocationProblem:
        """The problem, guarded for the contracts on their last day.

        Care is for today, whose probabilities are corrected as the counts come in.
        """
        outlook = self.stock.outlook
        first_hour = (outlook.hour_shares > 0).argmax(axis=1)
        ahead = outlook.share_left(self.stock.moment) == 1
        last_hours = ahead & (first_hour > 0) & (first_hour == first_hour.max(initial=0))
        return guard_last_day(market, ending & (position == 0), last_hours, self._whole_day(0))

    def _cap_use(self, market: AllocationProblem, position: int, ids: Ints) -> Floats:
        """[contracts]; the part of the pages that its terms still allow that its quota needs.

        Visitors who have had their fill today come back, so the rest of a day may allow less
        than its share of the day's page views.
        """
        use = np.zeros(len(ids))
        capped = [column for column, terms in enumerate(market.terms) if terms.is_page_bound]
        if not (capped and market.pages):
            return use
        outlook = self.stock.outlook
        shown = delivered_on(outlook.day(position))
        rest, whole = self.stock.impressions(position), self._whole_day(position)
        for column in capped:
            where = market.eligible[:, column]
            room = market.pages.most_for(where, market.terms[column].preferred)[0]
            if market.terms[column].visits:
                all_day = room * whole[where].sum() / max(rest[where].sum(), 1e-9)
                room = min(room, all_day - shown.get(int(ids[column]), 0))
            use[column] = min(1, market.quotas[column] / max(room, 1e-9))
        return use

    def _whole_day(self, position: int) -> Floats:
        """[segments]; the impressions of a day, its past hours included."""
        impressions: Floats = self.stock.outlook.sellable[position] * self.stock.per_view
        return impressions
