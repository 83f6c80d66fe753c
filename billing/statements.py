"""The monthly billing statement."""

from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from billing.currency import Currency
from billing.earnings import Accrual, accruals, describe_price
from campaigns import clock
from campaigns.models import Advertiser, Contract
from campaigns.periods import Period


@dataclass(frozen=True)
class StatementLine:
    """One contract's month."""

    contract: Contract
    price: str
    impressions: int
    clicks: int
    billable_impressions: int
    billable_clicks: int
    #: The sum of this contract's lines on all earlier statements.
    billed_before: Decimal
    amount: Decimal

    @property
    def unit(self) -> str:
        return "clicks" if self.contract.pricing == Contract.Pricing.CPC else "impressions"

    @property
    def billable(self) -> int:
        return self.billable_clicks if self.unit == "clicks" else self.billable_impressions

    @property
    def past_goal(self) -> int:
        """Impressions that were delivered free."""
        return self.impressions - self.billable_impressions


@dataclass(frozen=True)
class Bill:
    advertiser: Advertiser
    lines: list[StatementLine]
    total: Decimal


@dataclass(frozen=True)
class MonthlyStatement:
    month: Period
    currency: Currency
    bills: list[Bill]
    total: Decimal
    #: Whether the month is still running, so that its figures will grow.
    provisional: bool

    @property
    def lines(self) -> list[StatementLine]:
        return [line for bill in self.bills for line in bill.lines]


def statement(month: Period, advertiser: Advertiser | None = None) -> MonthlyStatement:
    """A line for each contract that delivered in `month`, whatever its status is now."""
    currency = Currency.load()
    owned = Contract.objects.filter(advertiser=advertiser) if advertiser else Contract.objects.all()
    delivering = owned.delivering(month.start, month.end)
    contracts = list(delivering.select_related("advertiser").prefetch_related("earlier_prices"))
    contracts.sort(key=lambda c: (c.advertiser.name.casefold(), c.advertiser_id, c.name.casefold()))
    history = accruals(contracts, currency, month.end)
    lines = [_line(contract, history[contract.pk], month, currency) for contract in contracts]
    delivered = (line for line in lines if line.impressions or line.clicks)
    bills = []
    for payer, group in groupby(delivered, key=lambda line: line.contract.advertiser):
        own = list(group)
        bills.append(Bill(payer, own, currency.round(sum(line.amount for line in own))))
    total = currency.round(sum(bill.total for bill in bills))
    return MonthlyStatement(month, currency, bills, total, month.end >= clock.today())


def _line(
    contract: Contract, history: list[Accrual], month: Period, currency: Currency
) -> StatementLine:
    days = [day for day in history if day.date >= month.start]
    return StatementLine(
        contract,
        describe_price(contract, currency),
        impressions=sum(day.impressions for day in days),
        clicks=sum(day.clicks for day in days),
        billable_impressions=sum(day.billable_impressions for day in days),
        billable_clicks=sum(day.billable_clicks for day in days),
        billed_before=currency.round(sum(d.amount for d in history if d.date < month.start)),
        amount=currency.round(sum(day.amount for day in days)),
    )
