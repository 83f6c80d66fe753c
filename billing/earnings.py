"""What a contract is worth and what it has earned.

Only the running total of a contract is ever rounded. A day or a month earns the difference of two
such totals, so that any periods add up to the whole, to the cent. A day's two totals are both
worked out at that day's price.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache

import numpy as np

from billing.amounts import Amounts
from billing.currency import EXACT, Currency
from billing.prices import Price, between, describe_prices, flight_prices, prices_of
from campaigns import clock
from campaigns.models import Contract, DailyTotal, Order
from campaigns.names import WEEKDAY, WEEKDAYS
from campaigns.periods import Period
from engine.arrays import Floats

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
    #: Gross: before what the contract's order takes off.
    amount: Decimal
    discount: Decimal = Decimal(0)
    commission: Decimal = Decimal(0)
    #: Whether it is a day of the flight on which the contract was shown.
    ran: bool = False
    pricing: str = Pricing.CPM

    @property
    def amounts(self) -> Amounts:
        return Amounts(self.amount, self.discount, self.commission)


def billable(contract: Contract, impressions: int) -> int:
    """The part of a contract's first `impressions` that is paid for: none past a goal."""
    return impressions if contract.is_sponsorship else min(impressions, contract.impressions)


def bills_days(contract: Contract, pricing: str) -> bool:
    """Whether it earns by the day at this kind of price, as a sponsor's flat fee does."""
    return pricing == Pricing.CPD or (pricing == Pricing.FLAT and contract.is_sponsorship)


def is_estimated(contract: Contract) -> bool:
    """Whether its `value` rests on a click rate, or on a sponsor's expected impressions."""
    by_traffic = contract.is_sponsorship and contract.pricing == Pricing.CPM
    return by_traffic or contract.pricing == Pricing.CPC


def _share_of_fee(contract: Contract, impressions: int, days: int) -> tuple[int, int]:
    """The part of a flat fee that is earned, over the whole.

    It goes in step with the goal or, for a sponsorship, with the days on which it ran.
    """
    if contract.is_sponsorship:
        whole = max(len(flight_days(contract)), 1)
        return min(days, whole), whole
    return billable(contract, impressions), max(contract.impressions, 1)


def charge(
    contract: Contract,
    currency: Currency,
    impressions: int,
    clicks: int = 0,
    days: int = 0,
    price: Price | None = None,
) -> Decimal:
    """The price of a contract's first `impressions`, which drew `clicks` and took `days`.

    `price` is the contract's latest unless given.
    """
    price = price or Price.of(contract)
    if price.pricing == Pricing.CPM:
        units, per = billable(contract, impressions), 1000
    elif price.pricing == Pricing.FLAT:
        units, per = _share_of_fee(contract, impressions, days)
    else:
        units, per = clicks if price.pricing == Pricing.CPC else days, 1
    return currency.round(EXACT.divide(EXACT.multiply(price.rate, units), per))


def flight_days(contract: Contract) -> list[date]:
    """The days of the flight whose weekday the contract's targeting allows."""
    rules = [clause for clause in contract.full_targeting.clauses if clause.attribute == WEEKDAY]
    allowed = tuple(all(rule.allows(name) for rule in rules) for name in WEEKDAYS)
    return list(_days_on(contract.start, contract.end, allowed))


@lru_cache(maxsize=64)  # A sponsor's flat fee asks once for each day of its flight.
def _days_on(start: date, end: date, weekdays: tuple[bool, ...]) -> tuple[date, ...]:
    return tuple(day for day in Period(start, end).days() if weekdays[day.weekday()])


def value(contract: Contract, currency: Currency, click_rate: float = 0) -> Decimal:
    """What the whole goal earns at the latest price. Per click, it is an estimate at `click_rate`.

    The contract need not be saved.
    """
    by_days = contract.pricing in (Pricing.CPD, Pricing.FLAT) and contract.start and contract.end
    clicks = round(contract.impressions * click_rate)
    days = len(flight_days(contract)) if by_days else 0
    return charge(contract, currency, contract.impressions, clicks, days)


def dated_value(contract: Contract, currency: Currency, click_rate: float = 0) -> Decimal:
    """A stored contract's `value`, allowing for its earlier prices.

    Past days count as they were earned, and the rest of the goal is spread evenly over the days
    that are left. For a list, prefetch `earlier_prices`.
    """
    prices = flight_prices(contract)
    if len(prices) == 1 and prices[0].equals(Price.of(contract)):
        return value(contract, currency, click_rate)
    first = min(max(clock.today(), contract.start), contract.end)
    past = accruals([contract], currency, first - timedelta(days=1))[contract.pk]
    shown = contract.delivered_elsewhere + sum(day.impressions for day in past)
    ahead = np.isin(Period(first, contract.end).days(), flight_days(contract))  # type: ignore[arg-type]
    daily = ahead * max(contract.impressions - shown, 0) / max(ahead.sum(), 1)
    if contract.is_sponsorship:  # It runs on, whatever it has had.
        daily = ahead * contract.impressions / max(len(flight_days(contract)), 1)
    return (
        charge(contract, currency, contract.delivered_elsewhere, price=prices[0])
        + sum(day.amount for day in past)
        + planned_earnings(contract, currency, prices, shown, first, daily, click_rate)
    )


def planned_earnings(
    contract: Contract,
    currency: Currency,
    prices: Sequence[Price],
    shown: int,
    first: date,
    daily: Floats,
    click_rate: float,
    begun: bool = False,
) -> Decimal:
    """What `daily` impressions from the day `first` would earn, after `shown` impressions.

    With `begun`, the contract has run on that day already, and so has earned the day.
    """
    total, start, before = currency.round(0), 0, (shown, 0, 0)
    for price in between(prices, first, date.max):
        stop = min((price.until - first).days + 1, len(daily))
        more = round(daily[:stop].sum())
        days = int(np.count_nonzero(daily[max(start, begun) : stop]))
        after = shown + more, round(more * click_rate), before[2] + days
        total += charge(contract, currency, *after, price)
        total -= charge(contract, currency, *before, price)
        start, before = stop, after
    return total


def earned(
    contracts: Collection[Contract],
    currency: Currency,
    first: date = date.min,
    last: date = date.max,
) -> dict[int, Decimal]:
    """By contract id, the gross that was earned here from `first` to `last`.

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
    """By contract id, each day with delivery up to `last`, in order.

    It takes the same few queries for any number of contracts.
    """
    days: defaultdict[int, list[tuple[date, int, int]]] = defaultdict(list)
    totals = DailyTotal.objects.filter(contract__in=[c.pk for c in contracts], date__lte=last)
    for pk, day, impressions, clicks in totals.order_by("contract_id", "date").values_list(
        "contract_id", "date", "impressions", "clicks"
    ):
        days[pk].append((day, impressions, clicks))
    prices = prices_of(contracts)
    orders = Order.objects.in_bulk({c.order_id for c in contracts if c.order_id})
    return {
        c.pk: list(_accrue(c, orders.get(c.order_id), prices[c.pk], currency, days[c.pk]))
        for c in contracts
    }


def _accrue(
    contract: Contract,
    order: Order | None,
    prices: Sequence[Price],
    currency: Currency,
    days: Iterable[tuple[date, int, int]],
) -> Iterator[Accrual]:
    shown, clicked, run = contract.delivered_elsewhere, 0, 0
    price, later = prices[0], iter(prices[1:])
    total = gross = charge(contract, currency, shown, price=price)
    so_far = Amounts.of(gross, order, currency)
    for day, impressions, clicks in days:
        while day > price.until:
            price = next(later)
            total = charge(contract, currency, shown, clicked, run, price)
        paid = billable(contract, shown)
        within = billable(contract, shown + impressions) - paid
        has_room = billable(contract, shown + 1) > paid
        # On the day that the goal is passed, the clicks count in the same share.
        share = clicks * within // impressions if impressions else clicks if has_room else 0
        ran = impressions > 0 and contract.start <= day <= contract.end
        shown, clicked, run = shown + impressions, clicked + share, run + ran
        before, total = total, charge(contract, currency, shown, clicked, run, price)
        gross += total - before
        earlier, so_far = so_far, Amounts.of(gross, order, currency)
        own = so_far - earlier
        yield Accrual(
            *(day, impressions, clicks, within, share),
            *(own.gross, own.discount, own.commission, ran, price.pricing),
        )


def describe_price(contract: Contract, currency: Currency) -> str:
    """`$4.00 CPM`, or `$10.00 CPM, then $8.00 CPM from 16 June 2027`"""
    return describe_prices(flight_prices(contract), currency)
