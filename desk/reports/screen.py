"""Lays a delivery report out for templates/reports/report_body.html."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil
from typing import Any

from django.core.paginator import Paginator
from django.utils.http import urlencode

from campaigns import clock
from campaigns.names import PLACEMENT
from campaigns.periods import Period
from campaigns.targeting import Targeting
from desk.reports.delivery import DeliveryReport, ReportRow
from desk.reports.forms import ReportForm
from desk.reports.selection import ADVERTISER, CONTRACT, DAY, OF_ORDERS, heading

PAGE_SIZE = 100
MAX_BARS = 120


@dataclass(frozen=True)
class Link:
    text: str
    href: str
    current: bool = False


@dataclass(frozen=True)
class ColumnHeading:
    text: str
    href: str
    #: As `aria-sort` has it; empty unless the rows are sorted by this column.
    direction: str


@dataclass(frozen=True)
class Bar:
    period: Period
    impressions: int


def report_context(
    form: ReportForm, report: DeliveryReport, tabs: Sequence[str], money: str | None, page: str
) -> dict[str, Any]:
    """The context of a report's page.

    `money` heads the column of amounts, or is `None` to leave them out.
    """
    selection = report.selection
    query = {name: value for name, value in form.data.items() if value and name != "format"}
    shown = Paginator(report.rows, PAGE_SIZE).get_page(page)
    bars = _bars(report.daily)
    narrows = "targeting" in form.fields
    rules = Targeting.parse(query.get("targeting", ""))
    return {
        "report": report,
        "money": money,
        "heading": heading(selection.by),
        "tabs": [Link(heading(t), _href(query, by=t, sort=""), t == selection.by) for t in tabs],
        "presets": [
            Link(text, _href(query, start=p.start, end=p.end), p == selection.period)
            for text, p in _presets().items()
        ],
        "rules": [
            Link(clause.describe(), _href(query, targeting=str(rules.without(clause))))
            for clause in rules.clauses
        ],
        "columns": _columns(query, report, money),
        "page": shown,
        "rows": [(row, _narrowed(query, report, row) if narrows else "") for row in shown],
        "address": _href(query),
        "bars": bars,
        "peak": max(bar.impressions for bar in bars),
        "days_a_bar": len(bars[0].period.days()),
    }


def _href(query: Mapping[str, str], **changes: Any) -> str:
    return "?" + urlencode({name: value for name, value in {**query, **changes}.items() if value})


def _presets() -> dict[str, Period]:
    today = clock.today()
    return {
        "Today": Period(today, today),
        "7 days": Period.ending(today, 7),
        "30 days": Period.ending(today, 30),
        "This month": Period(today.replace(day=1), today),
        "Last month": Period.month_of(today).month_before,
        "This year": Period(today.replace(month=1, day=1), today),
    }


def _columns(
    query: Mapping[str, str], report: DeliveryReport, money: str | None
) -> list[ColumnHeading]:
    names = {"name": heading(report.selection.by), "impressions": "Impressions", "clicks": "Clicks"}
    names |= {"click_rate": "Click rate", "viewability": "Viewability"}
    names |= {"revenue": money, "ecpm": "eCPM"} if money else {}
    order, columns = report.selection.order, []
    for name, text in names.items():
        first, second = (name, f"-{name}") if name == "name" else (f"-{name}", name)
        direction = {name: "ascending", f"-{name}": "descending"}.get(order, "")
        columns.append(
            ColumnHeading(text, _href(query, sort=second if order == first else first), direction)
        )
    return columns


def _narrowed(query: Mapping[str, str], report: DeliveryReport, row: ReportRow) -> str:
    """The address of a report on this row alone, where there is one."""
    by, attribute = report.selection.by, report.selection.attribute
    if row.key is None or not row.impressions:
        return ""
    if by == DAY:
        return _href(query, by=CONTRACT, sort="", start=row.key, end=row.key)
    if by in (ADVERTISER, *OF_ORDERS, CONTRACT, PLACEMENT):
        return _href(query, by=DAY if by == CONTRACT else CONTRACT, sort="", **{by: row.key})
    if attribute:
        rule = Targeting.only(attribute, str(row.key))
        rules = Targeting.parse(query.get("targeting", "")) & rule
        return _href(query, by=CONTRACT, sort="", targeting=str(rules))
    return ""


def _bars(daily: Mapping[date, int]) -> list[Bar]:
    """The bars of the chart.

    One for each day or, in a long period, for as many whole weeks as make them fit.
    """
    days = list(daily)
    step = 1 if len(days) <= MAX_BARS else 7 * ceil(len(days) / 7 / MAX_BARS)
    runs = (days[first : first + step] for first in range(0, len(days), step))
    return [Bar(Period(run[0], run[-1]), sum(daily[day] for day in run)) for run in runs]
