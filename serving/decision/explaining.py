"""Explains a decision to staff, by the same rules that make it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from campaigns.deal_terms import describe_quantity
from campaigns.models import Contract
from campaigns.wording import listed
from engine.sponsorship import WHOLE
from scheduling.probability_table import ProbabilityTable
from serving.decision.eligibility import Request, obstacle, probabilities
from serving.decision.goals import GoalProgress, standings
from serving.decision.lots import Line
from serving.decision.slots import Moment, Slot
from serving.decision.snapshot import Snapshot, load_running_contracts

#: Contracts that ended longer ago are not worth a line.
RECENT = timedelta(days=7)

_NOTHING = 1e-9
_NO_ROOM = "It could run here, but sponsors leave it no slot."
_NO_LOT = "It could run here, but other sponsors of these pages leave no room for its share."


class Chance(NamedTuple):
    contract: Contract
    probability: float


class Absence(NamedTuple):
    contract: Contract
    reason: str


@dataclass(frozen=True)
class Explanation:
    request: Request
    table: ProbabilityTable | None
    #: The likeliest first.
    chances: list[Chance]
    #: Those that nearly ran first.
    absences: list[Absence]
    #: By contract id, the terms that decide on which pages it has its chance.
    conditions: Mapping[int, list[str]] = field(default_factory=dict)

    @property
    def rows(self) -> list[tuple[Contract, float, list[str]]]:
        """Each chance, with its contract's conditions."""
        return [(*chance, self.conditions.get(chance.contract.pk, [])) for chance in self.chances]

    @property
    def filler(self) -> float:
        return max(0, 1 - sum(chance.probability for chance in self.chances))

    @property
    def is_scheduled(self) -> bool:
        """Whether the schedule has this very segment."""
        return self.table is not None and self.table.knows(self.request)


def explain(snapshot: Snapshot, slot: Slot, moment: Moment) -> Explanation:
    request, table = slot.request_at(moment), snapshot.table_for(moment.day)
    sponsored = _sponsors_shares(snapshot, slot, moment)
    left = 1 - sum(sponsored.values())
    drawn = probabilities(snapshot, request, moment.day)
    shares = {pk: share * left for pk, share in drawn.items()} | sponsored
    contracts = Contract.objects.filter(end__gte=moment.day - RECENT)
    runners = load_running_contracts(
        contracts.order_by("name"), [slot.placement], snapshot.schedule
    )
    goals = standings(contracts)
    chances, eligible, barred = [], [], []
    for pk, runner in runners.items():
        if not slot.placement.active:
            barred.append(Absence(runner.contract, "The placement is switched off."))
        elif reason := obstacle(runner, request, moment.day) or _finished(
            runner.contract, goals.get(pk)
        ):
            barred.append(Absence(runner.contract, reason))
        elif shares.get(pk, 0) > _NOTHING:
            chances.append(Chance(runner.contract, shares[pk]))
        elif left <= _NOTHING or runner.contract.is_sponsorship:
            eligible.append(Absence(runner.contract, _NO_ROOM if sponsored else _NO_LOT))
        else:
            eligible.append(Absence(runner.contract, _unscheduled(table, pk)))
    chances.sort(key=lambda chance: -chance.probability)
    barred.sort(key=lambda absence: absence.contract.status != Contract.Status.BOOKED)
    conditions = {c.pk: _conditions(snapshot, c, moment.day) for c, _ in chances}
    return Explanation(request, table, chances, eligible + barred, conditions)


def _sponsors_shares(snapshot: Snapshot, slot: Slot, moment: Moment) -> dict[int, float]:
    """By contract id, the share of the placement's slots that a sponsor has before any is drawn."""
    placement, request = slot.placement, slot.request_at(moment)
    shares: defaultdict[int, float] = defaultdict(float)
    for lot in Line.of(snapshot, [slot], moment).lots:
        for sponsor in lot.sponsors:
            runner = snapshot.runners[sponsor.key]
            if placement.name in sponsor.placements and not obstacle(runner, request, moment.day):
                slots = 1 if sponsor.takeover else 1 / placement.slots
                shares[sponsor.key] += slots * lot.length / WHOLE
    return shares


def _conditions(snapshot: Snapshot, contract: Contract, day: date) -> list[str]:
    conditions = []
    if contract.is_sponsorship:
        conditions.append(f"A {describe_quantity(contract)}, so it is placed before the others.")
    if cap := contract.frequency:
        conditions.append(f"Only for visitors who keep count, and at most {cap.describe()}.")
    rivals = (snapshot.runners[pk].contract for pk in snapshot.deals.rivals.get(contract.pk, ()))
    if names := sorted({c.advertiser.name for c in rivals if c.start <= day <= c.end}):
        conditions.append(f"Never on a page with {listed(names, 'or')}.")
    return conditions


def _finished(contract: Contract, standing: GoalProgress | None) -> str:
    if contract.is_sponsorship or standing is None or standing.missing > 0:
        return ""
    return f"It has reached its goal of {standing.goal:,} impressions."


def _unscheduled(table: ProbabilityTable | None, contract: int) -> str:
    if table is None:
        return "No schedule has been published yet."
    quotas = table.quotas[table.contracts == contract]
    if not len(quotas):
        return "It could run here, but it is not in the schedule for this day yet."
    if quotas[0] < 1:
        return "It could run here, but the plan needs no more impressions of it on this day."
    return "It could run here, but the schedule delivers it on other segments or at other hours."
