"""The monthly billing statement: as it is stored once closed, and otherwise as it stands now."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import groupby

from billing.adjustments import adjustments, billed
from billing.amounts import Amounts
from billing.currency import Currency
from billing.earnings import accruals
from billing.lines import PARTIES, StatementLine, from_stored, line_of
from billing.models import ClosedMonth
from billing.prices import prices_of
from campaigns import clock
from campaigns.models import Advertiser, Contract
from campaigns.periods import Period


@dataclass(frozen=True)
class Bill:
    advertiser: Advertiser
    lines: list[StatementLine]
    #: Gross.
    total: Decimal

    @property
    def amounts(self) -> Amounts:
        lines = self.lines
        return Amounts(
            self.total,
            sum((line.discount for line in lines), Decimal(0)),
            sum((line.commission for line in lines), Decimal(0)),
        )


@dataclass(frozen=True)
class MonthlyStatement:
    month: Period
    currency: Currency
    bills: list[Bill]
    #: Gross, adjustments included.
    total: Decimal
    #: Whether the month is still running, so that its figures will grow.
    provisional: bool
    #: The closing that stored it. A month before the first that was closed has that one's.
    closed: ClosedMonth | None = None

    @property
    def lines(self) -> list[StatementLine]:
        return [line for bill in self.bills for line in bill.lines]

    @property
    def adjustments(self) -> list[StatementLine]:
        return [line for line in self.lines if line.adjusts]

    @property
    def amounts(self) -> Amounts:
        return Amounts.total(self.bills, self.currency)

    @property
    def adjusted(self) -> Decimal:
        """The part of `total` that belongs to earlier months."""
        return Amounts.total(self.adjustments, self.currency).gross

    @property
    def own(self) -> Decimal:
        """The part of `total` that belongs to the month's own days."""
        return self.total - self.adjusted


def statement(month: Period, advertiser: Advertiser | None = None) -> MonthlyStatement:
    """A line for each contract that delivered in `month`, whatever its status is now.

    The first open month also has the adjustments to closed ones. Days that are no calendar month
    are always worked out afresh.
    """
    first_open = ClosedMonth.first_open_day() if month == Period.month_of(month.start) else date.min
    closings = ClosedMonth.standing().filter(month__gte=month.start)
    closed = closings.last() if month.start < first_open else None
    currency = Currency(closed.currency) if closed else Currency.load()
    if closed:
        rows = closed.lines.filter(statement__month=month.start)
        lines = [from_stored(row, currency) for row in rows]
    else:
        lines = delivered_lines(month, currency, advertiser)
    if not closed and month.start == first_open:
        before = billed(first_open)
        lines = [replace(x, billed_before=currency.round(before[x.contract.pk])) for x in lines]
        lines += adjustments(first_open, currency)

    lines = [x for x in lines if advertiser is None or x.contract.advertiser_id == advertiser.pk]
    bills = []
    for payer, group in groupby(sorted(lines, key=_place), lambda line: line.contract.advertiser):
        own = list(group)
        bills.append(Bill(payer, own, Amounts.total(own, currency).gross))
    total = Amounts.total(bills, currency).gross
    return MonthlyStatement(month, currency, bills, total, month.end >= clock.today(), closed)


def delivered_lines(
    month: Period, currency: Currency, advertiser: Advertiser | None = None
) -> list[StatementLine]:
    """The lines for the days of `month`, from the counts and terms as they are now."""
    owned = Contract.objects.filter(advertiser=advertiser) if advertiser else Contract.objects.all()
    contracts = list(owned.delivering(month.start, month.end).select_related(*PARTIES))
    history, prices = accruals(contracts, currency, month.end), prices_of(contracts)
    lines = []
    for contract in contracts:
        days = [day for day in history[contract.pk] if day.date >= month.start]
        before = sum(day.amount for day in history[contract.pk] if day.date < month.start)
        line = line_of(contract, prices[contract.pk], month, days, currency.round(before), currency)
        if line.impressions or line.clicks:
            lines.append(line)
    return lines


def _place(line: StatementLine) -> tuple[object, ...]:
    """By advertiser, order and contract, each contract's adjustments after its own line."""
    contract, order = line.contract, line.contract.order
    payer = contract.advertiser.name.casefold(), contract.advertiser_id
    names = order.name.casefold() if order else "", contract.name.casefold()
    return *payer, *names, line.adjusts or date.min
