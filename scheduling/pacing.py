"""How a contract stands against its goal and its flight."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

from django.db.models import Exists, OuterRef

from campaigns import clock
from campaigns.models import Contract, Creative
from campaigns.models.contract import ContractQuerySet
from campaigns.names import WEEKDAY, WEEKDAYS
from scheduling.models import Projection

#: A contract is behind when it has less than this share of what even delivery would have given.
BEHIND_BELOW = 0.9

Status = Contract.Status


@dataclass(frozen=True)
class Pacing:
    #: With its totals.
    contract: Contract
    has_creative: bool
    now: datetime

    @property
    def today(self) -> date:
        return clock.local(self.now).date()

    @property
    def claiming(self) -> bool:
        return self.contract.claims_at(self.now)

    @property
    def running(self) -> bool:
        """Booked, and within its flight."""
        contract = self.contract
        return contract.status == Status.BOOKED and contract.start <= self.today <= contract.end

    @property
    def projection(self) -> Projection | None:
        """The plan is kept up only while the contract holds inventory."""
        return getattr(self.contract, "projection", None) if self.claiming else None

    @property
    def remaining(self) -> int:
        return max(0, self.contract.impressions - self.contract.delivered)

    @property
    def shortfall(self) -> int:
        return min(self.projection.shortfall, self.remaining) if self.projection else 0

    @property
    def share(self) -> float:
        return self.contract.delivered / self.contract.impressions

    @property
    def due(self) -> int:
        """What even delivery would have reached by last night."""
        return self.even_by(self.today - timedelta(days=1))

    @property
    def due_share(self) -> float:
        return self.due / self.contract.impressions

    @property
    def behind(self) -> int:
        """The impressions it lacks to be on an even pace, or 0 if it is near enough."""
        late = self.running and self.contract.delivered < BEHIND_BELOW * self.due
        return self.due - self.contract.delivered if late else 0

    @property
    def verdict(self) -> tuple[str, str]:
        """Of a running contract: a word or two, and its tone."""
        if not self.remaining:
            return "Delivered", "good"
        if self.shortfall:
            return "At risk", "bad"
        if not self.has_creative:
            return "No creative", "bad"
        return ("Behind", "warn") if self.behind else ("On track", "good")

    def even_by(self, day: date) -> int:
        """The goal's share of the flight up to and including `day`, on targeted weekdays only."""
        contract = self.contract
        gone, whole = self._days_until(min(day, contract.end)), self._days_until(contract.end)
        return contract.impressions * gone // whole if whole else 0

    def _days_until(self, last: date) -> int:
        start = self.contract.start
        weeks, rest = divmod(max(0, (last - start).days + 1), 7)
        extra = sum(self._weekdays[(start.weekday() + n) % 7] for n in range(rest))
        return weeks * sum(self._weekdays) + extra

    @cached_property
    def _weekdays(self) -> list[bool]:
        rules = [c for c in self.contract.full_targeting.clauses if c.attribute == WEEKDAY]
        return [all(rule.allows(name) for rule in rules) for name in WEEKDAYS]


def pacings(contracts: ContractQuerySet, now: datetime) -> list[Pacing]:
    """In one query."""
    creatives = Creative.objects.filter(contract=OuterRef("pk"), active=True)
    found = (
        contracts.with_totals()
        .select_related("advertiser", "constraint", "projection")
        .annotate(has_creative=Exists(creatives))
        .order_by("end", "name")
    )
    return [Pacing(contract, vars(contract)["has_creative"], now) for contract in found]
