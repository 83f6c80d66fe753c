"""What a contract is worth and what it has earned.

Only the running total of a contract is ever rounded. A day or a month earns the difference of two
such totals, so that any periods add up to the whole, to the cent.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.currency import EXACT, Currency
from campaigns.models import Contract, DailyTotal

Pricing = Contract.Pricing


@dataclass(frozen=True, slots=True)
class Accrual:
    """One day of one contract."""

    date: date
    impressions: int
    clicks: int
    #: The part of those that fell within the goal.
    billable_impressions: int
    billable_clicks: int
    amount: Decimal


def value(contract: Contract, currency: Currency, click_rate: float = 0) -> Decimal:
    """What the whole goal earns. For a price per click, that is an estimate at `click_rate`.

    It runs no query, and the contract need not be saved.
    """
    clicks = round(contract.impressions * click_rate)
    return charge(contract, currency, contract.impressions, clicks)


def charge(contract: Contract, currency: Currency, impressions: int, clicks: int = 0) -> Decimal:
    """The price of a contract's first `impressions`, up to its goal, which drew `clicks`.

    A flat fee is earned in step with the goal that it pays for.
    """
    if contract.pricing == Pricing.CPC:
        return currency.round(EXACT.multiply(contract.price, clicks))
    per = 1000 if contract.pricing == Pricing.CPM else max(contract.impressions, 1)
    billable = min(impressions, contract.impressions)
    return currency.round(EXACT.divide(EXACT.multiply(contract.price, billable), per))


def earned(
    contracts: Collection[Contract],
    currency: Currency,
    first: date = date.min,
    last: date = date.max,
) -> dict[int, Decimal]:
    """By contract id, what was earned here from `first` to `last`, in one query.

    Impressions delivered elsewhere use up the goal but were earned there, and undated counts earn
    nothing. Status plays no part: a cancelled contract owes for what it was given.
    """
    nothing = currency.round(0)
    return {
        pk: sum((day.amount for day in days if day.date >= first), nothing)
        for pk, days in accruals(contracts, currency, last).items()
    }


def accruals(
    contracts: Collection[Contract], currency: Currency, last: date = date.max
) -> dict[int, list[Accrual]]:
    """By contract id, each day with delivery up to `last`, in order and in one query."""
    days: defaultdict[int, list[tuple[date, int, int]]] = defaultdict(list)
    totals = DailyTotal.objects.filter(contract__in=[c.pk for c in contracts], date__lte=last)
    for pk, day, impressions, clicks in totals.order_by("contract_id", "date").values_list(
        "contract_id", "date", "impressions", "clicks"
    ):
        days[pk].append((day, impressions, clicks))
    return {c.pk: list(_accrue(c, currency, days[c.pk])) for c in contracts}


def _accrue(
    contract: Contract, currency: Currency, days: Iterable[tuple[date, int, int]]
) -> Iterator[Accrual]:
    shown, clicked = contract.delivered_elsewhere, 0
    total = charge(contract, currency, shown)
    for day, impressions, clicks in days:
        room = max(contract.impressions - shown, 0)
        within = min(impressions, room)
        # On the day that the goal is passed, the clicks count in the same share.
        share = clicks * within // impressions if impressions else clicks if room else 0
        shown, clicked = shown + impressions, clicked + share
        before, total = total, charge(contract, currency, shown, clicked)
        yield Accrual(day, impressions, clicks, within, share, total - before)


def describe_price(contract: Contract, currency: Currency) -> str:
    """`$4.00 CPM`, `$0.35 CPC` or `$5,000.00 flat`"""
    basis = "flat" if contract.pricing == Pricing.FLAT else contract.pricing.upper()
    return f"{currency.format_rate(contract.price)} {basis}"
