"""How far contracts are from their goals, whether or not the roll-up is running."""

from collections.abc import Collection
from typing import NamedTuple

from django.db.models import Count, OuterRef, Subquery

from campaigns.models.contract import ContractQuerySet
from serving.models import Backlog, Event, Kind


class GoalProgress(NamedTuple):
    goal: int
    #: Every stored impression, rolled up or not.
    delivered: int

    @property
    def missing(self) -> int:
        return self.goal - self.delivered

    @property
    def tolerance(self) -> int:
        """The overshoot that Adlot allows itself."""
        return max(5, self.goal // 100)


def standings(contracts: ContractQuerySet) -> dict[int, GoalProgress]:
    """Each contract's progress toward its goal.

    By contract id. One statement, so that a roll-up is seen whole or not at all.
    """
    backlog = Backlog.objects.filter(contract_id=OuterRef("pk")).values("impressions")
    rows = contracts.order_by().with_totals().annotate(waiting=Subquery(backlog))
    return {
        pk: GoalProgress(goal, delivered + (waiting or 0))
        for pk, goal, delivered, waiting in rows.values_list(
            "pk", "impressions", "delivered", "waiting"
        )
    }


def confirmed_since(issued: int, contracts: Collection[int]) -> dict[int, int]:
    """By contract id, the stored impressions of ads that were handed out at or after `issued`."""
    events = Event.objects.filter(
        issued__gte=issued, kind=Kind.IMPRESSION, contract_id__in=contracts
    )
    return dict(events.values_list("contract_id").annotate(Count("pk")))
