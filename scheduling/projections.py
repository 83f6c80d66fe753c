"""Keeps what the horizon plan expects of each contract, for staff to see."""

from datetime import date

import numpy as np
from django.db.models import QuerySet

from campaigns import clock
from campaigns.delivery import delivered_on
from campaigns.models import Contract
from engine.plan import Plan
from inventory.availability.stock import ImpressionStock
from scheduling.models import Projection

#: A smaller shortfall, as a share of the goal, is the noise of counts that are seconds behind.
RISK_SHARE = 0.001


def store_projections(stock: ImpressionStock, plan: Plan) -> None:
    today = stock.outlook.first_day
    ids = [contract.pk for contract in stock.contracts]
    earlier = Projection.objects.in_bulk(ids)
    existing = set(Contract.objects.filter(pk__in=ids).values_list("pk", flat=True))
    so_far = delivered_on(today)
    rows = []
    for contract, quotas, missed in zip(stock.contracts, plan.quotas, plan.shortfalls, strict=True):
        first_day = max(contract.start, today)
        ahead = quotas[(first_day - today).days : (contract.end - today).days + 1]
        daily = np.diff(np.rint(np.cumsum(ahead)), prepend=0).astype(np.int64).tolist()
        if daily and first_day == today:
            daily[0] += so_far.get(contract.pk, 0)
        past = _past(earlier.get(contract.pk), today) if first_day == today else []
        rows.append(
            Projection(
                contract_id=contract.pk,
                shortfall=missed if missed > RISK_SHARE * contract.impressions else 0,
                first_day=date.fromordinal(first_day.toordinal() - len(past)),
                daily=past + daily,
            )
        )
    Projection.objects.bulk_create(
        [row for row in rows if row.pk in existing],
        update_conflicts=True,
        unique_fields=["contract"],
        update_fields=["shortfall", "first_day", "daily"],
        batch_size=200,
    )


def at_risk() -> QuerySet[Contract]:
    """The contracts that will fall short if traffic is no more than is sellable, worst first."""
    return (
        Contract.objects.claiming(clock.now())
        .filter(projection__shortfall__gt=0)
        .select_related("projection", "advertiser")
        .order_by("-projection__shortfall")
    )


def _past(projection: Projection | None, today: date) -> list[int]:
    if projection is None:
        return []
    count = max(0, (today - projection.first_day).days)
    return [*projection.daily, *[0] * count][:count]
