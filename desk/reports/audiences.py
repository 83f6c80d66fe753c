"""The share achieved, reach and frequency of a report's rows, where they can be known."""

from collections.abc import Collection
from datetime import date

from campaigns.audience import Audience, audiences, daily_audiences
from campaigns.models import Contract
from desk.reports.selection import CONTRACT, DAY, ReportSelection

#: The key of the total, beside those of the rows.
TOTAL = "total"


def report_audiences(
    selection: ReportSelection, contracts: Collection[Contract]
) -> dict[date | str | int | None, Audience]:
    """By the key of a row.

    They are counted by contract and day alone, and visitors cannot be added up across contracts.
    Nor are visitors known in a period that leaves out the first days of the flight.
    """
    deals = [contract for contract in contracts if contract.is_sponsorship or contract.frequency]
    if not deals or selection.targeting.clauses:
        return {}
    first, last = selection.period.start, selection.period.end
    sums = audiences([contract.pk for contract in deals], first, last)
    known = {
        c.pk: sums[c.pk] if first <= c.start else sums[c.pk].without_visitors
        for c in deals
        if c.pk in sums
    }
    found: dict[date | str | int | None, Audience] = {}
    if selection.by == CONTRACT:
        found.update(known.items())
    if selection.contract and selection.contract.pk in known:
        found[TOTAL] = known[selection.contract.pk]
        if selection.by == DAY:
            days = daily_audiences(selection.contract)
            found.update((day, own.without_visitors) for day, own in days.items())
    return found
