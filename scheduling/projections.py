"""Keeps what the horizon plan expects of each contract, for staff to see."""

from datetime import date, datetime

import numpy as np
from django.db.models import BigIntegerField, Case, F, Q, QuerySet, When
from django.db.models.functions import Greatest, Least

from campaigns import clock
from campaigns.delivery import delivered_on
from campaigns.models import Contract
from campaigns.models.contract import ContractQuerySet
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
        first_quotas = earlier[contract.pk].first_quotas if contract.pk in earlier else {}
        if daily and first_day == today and contract.status == Contract.Status.BOOKED:
            first_quotas.setdefault(str(today), daily[0])
        rows.append(
            Projection(
                contract_id=contract.pk,
                shortfall=missed if missed > RISK_SHARE * contract.impressions else 0,
                first_day=date.fromordinal(first_day.toordinal() - len(past)),
                daily=past + daily,
                first_quotas=first_quotas,
            )
        )
    Projection.objects.bulk_create(
        [row for row in rows if row.pk in existing],
        update_conflicts=True,
        unique_fields=["contract"],
        update_fields=["shortfall", "first_day", "daily", "first_quotas"],
        batch_size=200,
    )


def with_shortfall(contracts: ContractQuerySet, now: datetime) -> ContractQuerySet:
    """Add the totals and `shortfall`, the impressions that each is at risk of missing.

    That is the latest plan's figure, but never more than is still to deliver, and 0 for a
    contract that holds no inventory: the plan may be older than the counts and the status.
    """
    planned = Contract.objects.claiming(now).filter(projection__shortfall__gt=0)
    missed = Greatest(Least("projection__shortfall", F("impressions") - F("delivered")), 0)
    whole = When(share__isnull=False, then="projection__shortfall")  # A sponsor has no goal.
    risky = When(pk__in=planned.values("pk"), then=Case(whole, default=missed))
    return contracts.with_totals().annotate(
        shortfall=Case(risky, default=0, output_field=BigIntegerField())
    )


def shortfall_of(contract: Contract, now: datetime) -> int:
    """One contract's `shortfall`. It costs a query unless it came from `with_shortfall`."""
    if "shortfall" not in vars(contract):
        contract = with_shortfall(Contract.objects.filter(pk=contract.pk), now).get()
    return int(vars(contract)["shortfall"])


def at_risk() -> QuerySet[Contract]:
    """The contracts that will fall short if traffic is no more than is sellable, worst first."""
    return (
        with_shortfall(Contract.objects.all(), clock.now())
        .filter(Q(shortfall__gt=0))
        .select_related("projection", "advertiser")
        .order_by(F("shortfall").desc())
    )


def _past(projection: Projection | None, today: date) -> list[int]:
    if projection is None:
        return []
    count = max(0, (today - projection.first_day).days)
    return [*projection.daily, *[0] * count][:count]
