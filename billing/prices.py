"""A contract's prices by date: its own is the latest, and `EarlierPrice` has those before it."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import Self

from billing.currency import Currency
from billing.models import ClosedMonth, EarlierPrice
from campaigns.errors import Refusal
from campaigns.models import Contract
from campaigns.wording import long_date

Pricing = Contract.Pricing

_DAY = timedelta(days=1)
_BASES: dict[str, str] = {Pricing.FLAT: "flat", Pricing.CPD: "a day"}


@dataclass(frozen=True, slots=True)
class Price:
    pricing: str
    rate: Decimal
    #: The last day on which it holds.
    until: date = date.max

    @classmethod
    def of(cls, priced: Contract | EarlierPrice) -> Self:
        """An earlier price, or a contract's latest."""
        until = priced.until if isinstance(priced, EarlierPrice) else date.max
        return cls(priced.pricing, priced.price, until)

    def equals(self, other: "Price") -> bool:
        """Whether the two charge alike, whatever their days."""
        return (self.pricing, self.rate) == (other.pricing, other.rate)

    def describe(self, currency: Currency) -> str:
        """`$4.00 CPM`, `$0.35 CPC`, `$120.00 a day` or `$5,000.00 flat`"""
        return f"{currency.format_rate(self.rate)} {_BASES.get(self.pricing, self.pricing.upper())}"


def prices_of(contracts: Collection[Contract]) -> dict[int, list[Price]]:
    """By contract id, its prices in order of time, in one query."""
    earlier: defaultdict[int, list[Price]] = defaultdict(list)
    for row in EarlierPrice.objects.filter(contract__in=[c.pk for c in contracts]):
        earlier[row.contract_id].append(Price.of(row))
    return {c.pk: [*earlier[c.pk], Price.of(c)] for c in contracts}


def flight_prices(contract: Contract) -> list[Price]:
    """The prices that hold during the flight. For a list, prefetch `earlier_prices`."""
    earlier = contract.earlier_prices.all() if contract.pk else []
    return between([*map(Price.of, earlier), Price.of(contract)], contract.start, contract.end)


def between(prices: Sequence[Price], first: date, last: date) -> list[Price]:
    """Those of `prices` that hold on any of these days, the last of them with no end."""
    *earlier, latest = (price for price in prices if price.until >= first)
    ended = [price for price in earlier if price.until < last]
    return [*ended, replace([*earlier, latest][len(ended)], until=date.max)]


def describe_prices(prices: Sequence[Price], currency: Currency) -> str:
    """`$10.00 CPM, then $8.00 CPM from 16 June 2027`"""
    changes = (
        f"{price.describe(currency)} from {long_date(before.until + _DAY)}"
        for before, price in pairwise(prices)
    )
    return ", then ".join([prices[0].describe(currency), *changes])


def date_price(contract: Contract, since: date | None = None) -> None:
    """Make the price of an edited `contract` hold from `since`. Earlier days keep theirs.

    Without `since`, a changed price holds in all months that are open. With the contract's first
    day or an earlier one, it corrects the whole flight, and closed months get adjustments.

    Call it before the contract is booked, inside the same inventory lock, so that a refusal undoes
    both.
    """
    stored = Contract.objects.filter(pk=contract.pk).first() if contract.pk else None
    new = Price.of(contract)
    if stored is None or (since is None and new.equals(Price.of(stored))):
        return
    if since and since > contract.end:
        raise Refusal(
            f"The flight ends before {long_date(since)}. Choose a day of the flight for the new "
            "price, or correct the whole flight.",
            "price_from",
        )
    since = since or ClosedMonth.first_open_day()
    kept: list[Price] = []
    if since > min(contract.start, stored.start):
        *kept, last = between(prices_of([stored])[stored.pk], date.min, since - _DAY)
        kept += [] if last.equals(new) else [replace(last, until=since - _DAY)]
    stored.earlier_prices.all().delete()
    EarlierPrice.objects.bulk_create(
        EarlierPrice(contract=stored, until=p.until, pricing=p.pricing, price=p.rate) for p in kept
    )
