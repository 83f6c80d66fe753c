"""Explains a decision to staff, by the same rules that make it."""

from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from campaigns.models import Contract
from scheduling.probability_table import ProbabilityTable
from serving.decision.eligibility import Request, obstacle, probabilities
from serving.decision.goals import GoalProgress, standings
from serving.decision.slots import Moment, Slot
from serving.decision.snapshot import Snapshot, load_running_contracts

#: Contracts that ended longer ago are not worth a line.
RECENT = timedelta(days=7)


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

    @property
    def filler(self) -> float:
        return max(0, 1 - sum(chance.probability for chance in self.chances))

    @property
    def is_scheduled(self) -> bool:
        """Whether the schedule has this very segment."""
        return self.table is not None and self.table.knows(self.request)


def explain(snapshot: Snapshot, slot: Slot, moment: Moment) -> Explanation:
    request, table = slot.request_at(moment), snapshot.table_for(moment.day)
    shares = probabilities(snapshot, request, moment.day)
    contracts = Contract.objects.filter(end__gte=moment.day - RECENT)
    runners = load_running_contracts(
        contracts.order_by("name"), [slot.placement], snapshot.schedule
    )
    goals = standings(contracts)
    chances, eligible, barred = [], [], []
    for pk, runner in runners.items():
        if not slot.placement.active:
            barred.append(Absence(runner.contract, "The placement is switched off."))
        elif reason := obstacle(runner, request, moment.day) or _finished(goals.get(pk)):
            barred.append(Absence(runner.contract, reason))
        elif pk in shares:
            chances.append(Chance(runner.contract, shares[pk]))
        else:
            eligible.append(Absence(runner.contract, _unscheduled(table, pk)))
    chances.sort(key=lambda chance: -chance.probability)
    barred.sort(key=lambda absence: absence.contract.status != Contract.Status.BOOKED)
    return Explanation(request, table, chances, eligible + barred)


def _finished(standing: GoalProgress | None) -> str:
    if standing is None or standing.missing > 0:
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
