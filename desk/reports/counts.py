"""The database side of a delivery report: a selection's counts, by contract, day and group."""

import json
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Case, Expression, F, Func, Q, QuerySet, Sum, TextField, Value, When
from django.db.models.functions import NullIf

from billing.lines import PARTIES
from campaigns.models import Contract, DailyTotal, Delivery
from campaigns.names import DAYPART, PLACEMENT, WEEKDAY, WEEKDAYS
from desk.reports.selection import CREATIVE, ReportSelection

#: A contract's id, a day, the value or creative id if any, and then `_SUMMED`.
Count = tuple[int, date, str | int | None, int, int, int, int]

_SUMMED = ("impressions", "clicks", "measurable", "viewable")


class SegmentValue(Func):
    """One attribute of a count's segment. Django's own lookup reads a name like `2` as an index."""

    output_field = TextField()

    def __init__(self, attribute: str) -> None:
        super().__init__(F("segment__values"))
        self.attribute = attribute

    def as_sqlite(self, compiler: Any, connection: Any, **_: Any) -> Any:
        column, params = compiler.compile(self.source_expressions[0])
        return f"JSON_EXTRACT({column}, %s)", (*params, f"$.{json.dumps(self.attribute)}")

    def as_postgresql(self, compiler: Any, connection: Any, **_: Any) -> Any:
        column, params = compiler.compile(self.source_expressions[0])
        return f"({column} ->> %s::text)", (*params, self.attribute)


def delivering(selection: ReportSelection) -> list[Contract]:
    """The selected contracts that have counts in the period."""
    contracts = Contract.objects.delivering(selection.period.start, selection.period.end)
    return list(contracts.filter(selection.owners()).select_related(*PARTIES))


def needs_detail(selection: ReportSelection) -> bool:
    """Whether the daily totals of contracts are too coarse for it."""
    return bool(selection.attribute or selection.by == CREATIVE or selection.targeting.clauses)


def report_counts(selection: ReportSelection) -> Iterator[Count]:
    """The selection's counts in its period, from the daily totals where those will do."""
    period, attribute = selection.period, selection.attribute
    group: F | Expression = Value(None, TextField())
    if attribute or selection.by == CREATIVE:
        group = _value_of(attribute) if attribute else F("creative_id")
    rows: QuerySet[Any] = DailyTotal.objects.filter(selection.owners("contract__"))
    if needs_detail(selection):
        rows = _matching(selection)
    rows = rows.filter(date__range=(period.start, period.end)).annotate(group=group)
    return iter(
        rows.values_list("contract_id", "date", "group").annotate(*(Sum(name) for name in _SUMMED))
    )


def undated_impressions(selection: ReportSelection) -> int:
    """The selection's impressions that were imported with no date, and so are in no period."""
    total = _matching(selection).filter(date=None).aggregate(total=Sum("impressions"))["total"]
    return int(total or 0)


def _matching(selection: ReportSelection) -> QuerySet[Delivery]:
    """The counts that the selection covers, on any day.

    As in targeting, a count whose attribute was not recorded matches no rule on it.
    """
    rows = Delivery.objects.filter(selection.owners("contract__")).order_by()
    for number, clause in enumerate(selection.targeting.clauses):
        name = f"rule{number}"
        listed = Q(**{f"{name}__in": sorted(clause.values)})
        rows = rows.alias(**{name: _value_of(clause.attribute)}).filter(
            ~listed if clause.excluded else listed, **{f"{name}__isnull": False}
        )
    return rows


def _value_of(attribute: str) -> F | Expression:
    """An expression for a count's value of `attribute`; null where it was not recorded."""
    if attribute == PLACEMENT:
        return F("segment__placement__name")
    if attribute == DAYPART:
        return NullIf(F("daypart"), Value(""))
    if attribute == WEEKDAY:
        days = enumerate(WEEKDAYS, 1)
        return Case(*(When(date__iso_week_day=number, then=Value(name)) for number, name in days))
    return SegmentValue(attribute)
