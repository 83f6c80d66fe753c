"""What closed months would bill today, less what was billed for them.

Nothing records a change as it happens. An adjustment is a difference of two sums, so whatever
arrives while a month is being closed is either in that statement or in the next, and never in both.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import groupby
from typing import Any

from django.db.models import Q, QuerySet, Sum
from django.db.models.functions import TruncMonth
from django.utils.text import capfirst

from billing.currency import Currency
from billing.earnings import accruals
from billing.lines import COUNTS, MONEY, PARTIES, StatementLine, from_stored, line_of
from billing.models import ClosedLine
from billing.prices import between, prices_of
from campaigns.models import Contract, Delivery
from campaigns.periods import Period
from campaigns.wording import listed

#: The id of a contract, the id of the advertiser that is billed, and the first day of a month.
Key = tuple[int, int, date]

#: By each of a line's grounds, the cause that a change in it is given.
_CAUSES = {
    "measured": "late counts",
    "imported": "imported delivery",
    "prices": "corrected price",
    "goal": "changed goal",
    "flight": "changed flight",
    "deductions": "changed discount or commission",
    "currency": "changed currency",
}
#: Those counts used up more or less of the goal, or moved a rounded cent.
_KNOCK_ON = "Changes in an earlier month"
_MOVED = "Moved to another advertiser"
_NO_COUNTS = {"measured": [0, 0], "imported": [0, 0]}
_CONTRACTS_AT_ONCE = 2000


def closed_lines(first_open: date) -> QuerySet[ClosedLine]:
    """All that has been billed, on the statements before the day `first_open`."""
    return ClosedLine.objects.filter(statement__reopened=None, statement__month__lt=first_open)


def billed(first_open: date) -> defaultdict[int, Decimal]:
    """By contract id, the gross of its `closed_lines`."""
    totals: defaultdict[int, Decimal] = defaultdict(Decimal)
    for pk, amount in closed_lines(first_open).values_list("contract", "amount"):
        totals[pk] += amount
    return totals


def adjustments(first_open: date, currency: Currency) -> list[StatementLine]:
    """A line for each contract and closed month whose figures are not those that were billed."""
    last = first_open - timedelta(days=1)
    concerned = Q(pk__in=Contract.objects.delivering(date.min, last).values("pk"))
    concerned |= Q(pk__in=closed_lines(first_open).values("contract"))
    ids = list(Contract.objects.filter(concerned).values_list("pk", flat=True))
    so_far = billed(first_open)
    return [
        replace(line, billed_before=currency.round(so_far[line.contract.pk]))
        for start in range(0, len(ids), _CONTRACTS_AT_ONCE)
        for line in _adjust(ids[start : start + _CONTRACTS_AT_ONCE], first_open, currency)
    ]


def _adjust(ids: Sequence[int], first_open: date, currency: Currency) -> Iterator[StatementLine]:
    stored: defaultdict[Key, list[ClosedLine]] = defaultdict(list)
    for row in closed_lines(first_open).filter(contract__in=ids):
        stored[row.contract_id, row.advertiser_id, row.month].append(row)
    contracts = Contract.objects.select_related(*PARTIES).in_bulk(ids)
    due = _due(contracts, first_open, currency)
    for key in stored.keys() - due.keys():
        # Its counts are gone, or they are billed to somebody else.
        was, contract = from_stored(stored[key][-1], currency), contracts[key[0]]
        emptied: dict[str, Any] = dict.fromkeys(COUNTS, 0) | dict.fromkeys(MONEY, Decimal(0))
        own = contract.advertiser_id == key[1]
        due[key] = replace(
            was, contract=contract if own else was.contract, last_price=was.rate, **emptied
        )

    differences = {key: _difference(line, stored[key], currency) for key, line in due.items()}
    changed = {key: due[key] for key in sorted(due) if any(differences[key].values())}
    moved = {(pk, month) for pk, payer, month in changed if payer != contracts[pk].advertiser_id}
    for key, line in with_grounds(changed, currency).items():
        cause = _MOVED if (key[0], key[2]) in moved else _cause(line, stored[key])
        yield replace(line, adjusts=key[2], cause=cause, **differences[key])


def _due(
    contracts: Mapping[int, Contract], first_open: date, currency: Currency
) -> dict[Key, StatementLine]:
    """The lines that the closed months would have if they were open."""
    history = accruals(contracts.values(), currency, first_open - timedelta(days=1))
    prices = prices_of(contracts.values())
    return {
        (pk, contract.advertiser_id, month): line_of(
            contract, prices[pk], Period.month_of(month), list(days), Decimal(0), currency
        )
        for pk, contract in contracts.items()
        for month, days in groupby(history[pk], key=lambda day: day.date.replace(day=1))
    }


def _difference(
    line: StatementLine, rows: Sequence[ClosedLine], currency: Currency
) -> dict[str, Any]:
    rest = {n: getattr(line, n) - sum(getattr(row, n) for row in rows) for n in (*COUNTS, *MONEY)}
    return rest | {name: currency.round(rest[name]) for name in MONEY}


def _cause(line: StatementLine, rows: Sequence[ClosedLine]) -> str:
    was = rows[-1].grounds if rows else _NO_COUNTS
    causes = [
        cause for name, cause in _CAUSES.items() if name in was and was[name] != line.grounds[name]
    ]
    return str(capfirst(listed(causes))) or _KNOCK_ON


def with_grounds(
    lines: Mapping[Key, StatementLine], currency: Currency
) -> dict[Key, StatementLine]:
    """The lines of whole months, each with what its figures follow from, under `_CAUSES`' keys."""
    contracts = {line.contract for line in lines.values()}
    prices, imported = prices_of(contracts), _imported(lines)
    found = {}
    for key, line in lines.items():
        contract, order, month = line.contract, line.contract.order, Period.month_of(key[2])
        shown, clicked = imported.get((contract.pk, month.start), (0, 0))
        held = between(prices[contract.pk], month.start, month.end)
        flight = max(contract.start, month.start), min(contract.end, month.end)
        if contract.is_sponsorship and any(p.pricing == Contract.Pricing.FLAT for p in held):
            flight = contract.start, contract.end  # The fee is spread over all of its days.
        goal = None if contract.is_sponsorship else contract.impressions
        by_days = any(p.pricing in (Contract.Pricing.CPD, Contract.Pricing.FLAT) for p in held)
        grounds = {
            "measured": [line.impressions - shown, line.clicks - clicked],
            "imported": [shown, clicked],
            "prices": [f"{p.rate:.4f} {p.pricing} until {min(p.until, month.end)}" for p in held],
            "goal": [goal, contract.delivered_elsewhere],
            "flight": [str(day) for day in flight if by_days],
            "deductions": [float(order.discount), float(order.commission)] if order else [0, 0],
            "currency": currency.code,
        }
        found[key] = replace(line, grounds=grounds)
    return found


def _imported(lines: Mapping[Key, StatementLine]) -> dict[tuple[int, date], tuple[int, int]]:
    """By contract id and month, the impressions and clicks that came from files."""
    if not lines:
        return {}
    months = [month for _, _, month in lines]
    rows = Delivery.objects.filter(
        source=Delivery.Source.IMPORTED,
        contract__in={pk for pk, _, _ in lines},
        date__range=(min(months), Period.month_of(max(months)).end),
    )
    sums = rows.values_list("contract", TruncMonth("date")).annotate(
        Sum("impressions"), Sum("clicks")
    )
    return {(pk, month): (int(shown), int(clicked)) for pk, month, shown, clicked in sums}
