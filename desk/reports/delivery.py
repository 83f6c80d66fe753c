"""The delivery report: counts, viewability and revenue for each group of a selection."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import ROUND_FLOOR, Decimal
from typing import Any

from billing.currency import Currency
from billing.earnings import Accrual, accruals
from campaigns.audience import Audience
from campaigns.models import Contract, Creative
from campaigns.names import WEEKDAY, WEEKDAYS
from desk.reports.audiences import TOTAL, report_audiences
from desk.reports.counts import delivering, report_counts
from desk.reports.selection import (
    ADVERTISER,
    AGENCY,
    CONTRACT,
    CREATIVE,
    DAY,
    OF_ORDERS,
    ORDER,
    SELLER,
    ReportSelection,
)

NOT_RECORDED = "(not recorded)"

#: A day, an attribute's value or an id, and for a creative the id of its contract.
Group = tuple[date | str | int | None, int | None]


@dataclass
class ReportRow:
    #: The day, the attribute's value or the id. `None` for counts that did not record it.
    key: date | str | int | None = None
    name: date | str = ""
    #: Whose it is, in a report by contract or creative.
    contract: Contract | None = None
    impressions: int = 0
    clicks: int = 0
    revenue: Decimal = Decimal(0)
    #: Revenue for 1,000 impressions.
    ecpm: Decimal | None = None
    #: The impressions whose viewability was measured, and those of them that were viewable.
    measurable: int = 0
    viewable: int = 0
    #: Empty where it is not known: see `desk.reports.audiences`.
    audience: Audience = field(default_factory=Audience)

    @property
    def click_rate(self) -> float | None:
        return self.clicks / self.impressions if self.impressions else None

    @property
    def viewability(self) -> float | None:
        return self.viewable / self.measurable if self.measurable else None


@dataclass(frozen=True)
class DeliveryReport:
    selection: ReportSelection
    currency: Currency
    rows: list[ReportRow]
    total: ReportRow
    #: Impressions on each day of the period.
    daily: dict[date, int]


def delivery_report(selection: ReportSelection) -> DeliveryReport:
    """The selection's figures, grouped and sorted.

    It takes the same few queries for any number of contracts.
    """
    currency, days = Currency.load(), selection.period.days()
    contracts = {contract.pk: contract for contract in delivering(selection)}
    accrued = {
        (pk, day.date): day
        for pk, history in accruals(contracts.values(), currency, selection.period.end).items()
        for day in history
        if day.date >= selection.period.start
    }
    groups: dict[Group, ReportRow] = {
        (day, None): ReportRow(day) for day in days if selection.by == DAY
    }
    daily: Counter[date] = Counter()
    for pk, day, key, impressions, clicks, measurable, viewable in report_counts(selection):
        # A day that first got counts between the two queries waits for the next report.
        if (impressions or clicks) and (accrual := accrued.get((pk, day))):
            group = _group(selection, contracts[pk], day, key)
            row = groups.get(group) or groups.setdefault(group, ReportRow(group[0]))
            row.contract = contracts[pk] if selection.by in (CONTRACT, CREATIVE) else None
            row.impressions += impressions
            row.clicks += clicks
            row.measurable += measurable
            row.viewable += viewable
            row.revenue += _share(accrual, selection.amounts, impressions, clicks)
            daily[day] += impressions

    rows = list(groups.values())
    _name(rows, selection, contracts)
    rows.sort(key=lambda row: (_by_name(row, selection), str(row.contract), str(row.key)))
    total = _settle(rows, currency)
    known = report_audiences(selection, contracts.values())
    total.audience = known.get(TOTAL, Audience())
    for row in rows if selection.by in (CONTRACT, DAY) else ():
        row.audience = known.get(row.key, Audience())
    by_day = {day: daily[day] for day in days}
    return DeliveryReport(selection, currency, _sorted(rows, selection), total, by_day)


def _group(
    selection: ReportSelection, contract: Contract, day: date, key: str | int | None
) -> Group:
    if selection.by == DAY:
        return day, None
    if selection.by == ADVERTISER:
        return contract.advertiser_id, None
    if selection.by == CONTRACT:
        return contract.pk, None
    if selection.by in OF_ORDERS:
        return _of_order(contract, selection.by)[0], None
    return key, contract.pk if selection.by == CREATIVE else None


def _of_order(contract: Contract, by: str) -> tuple[str | int | None, str]:
    """The key and name of the row that a contract belongs to, in one of `OF_ORDERS`."""
    order = contract.order
    if order and by == ORDER:
        return order.pk, f"{contract.advertiser}: {order}"
    if order and by == AGENCY and order.agency:
        return order.agency.pk, order.agency.name
    if order and by == SELLER and order.seller:
        return order.seller.get_username(), order.seller_name
    return None, f"(no {by})"


def _share(day: Accrual, amounts: str, impressions: int, clicks: int) -> Decimal:
    """The part of a day's revenue that these counts earned.

    A day's revenue belongs to its clicks if those are what is paid for, else its impressions.
    """
    amount: Decimal = getattr(day.amounts, amounts)
    per_click = day.pricing == Contract.Pricing.CPC
    part, whole = (clicks, day.clicks) if per_click else (impressions, day.impressions)
    return amount if part == whole else amount * part / max(whole, part)


def _name(
    rows: Sequence[ReportRow], selection: ReportSelection, contracts: Mapping[int, Contract]
) -> None:
    names: Mapping[Any, object] = {}
    if selection.by == ADVERTISER:
        names = {contract.advertiser_id: contract.advertiser for contract in contracts.values()}
    elif selection.by == CONTRACT:
        names = contracts
    elif selection.by in OF_ORDERS:
        names = dict(_of_order(contract, selection.by) for contract in contracts.values())
    elif selection.by == CREATIVE:
        creatives = Creative.objects.filter(contract__in=list(contracts)).defer("html")
        names = {creative.pk: creative for creative in creatives}
    for row in rows:
        if isinstance(row.key, date):
            row.name = row.key
        else:
            row.name = str(names.get(row.key, NOT_RECORDED if row.key is None else row.key))


def _settle(rows: Sequence[ReportRow], currency: Currency) -> ReportRow:
    """Round the rows so that they add up to their total: spare cents go to the largest rests."""
    total = ReportRow(
        name="Total",
        impressions=sum(row.impressions for row in rows),
        clicks=sum(row.clicks for row in rows),
        measurable=sum(row.measurable for row in rows),
        viewable=sum(row.viewable for row in rows),
        revenue=currency.round(sum(row.revenue for row in rows)),
    )
    rests = []
    for row in rows:
        floor = row.revenue.quantize(currency.unit, ROUND_FLOOR)
        rests.append((row.revenue - floor, row))
        row.revenue = floor
    spare = int((total.revenue - sum(row.revenue for row in rows)) / currency.unit)
    for _, row in sorted(rests, key=lambda pair: -pair[0])[:spare]:
        row.revenue += currency.unit
    for row in (*rows, total):
        row.ecpm = currency.round(row.revenue * 1000 / row.impressions) if row.impressions else None
    return total


def _by_name(row: ReportRow, selection: ReportSelection) -> tuple[bool, str]:
    if selection.attribute == WEEKDAY:
        return False, str(WEEKDAYS.index(str(row.key)))
    return row.key is None, str(row.name).casefold()


def _sorted(by_name: list[ReportRow], selection: ReportSelection) -> list[ReportRow]:
    column, descending = selection.order.lstrip("-"), selection.order.startswith("-")
    if column == "name":
        return by_name[::-1] if descending else by_name
    return sorted(by_name, key=lambda row: getattr(row, column) or 0, reverse=descending)
