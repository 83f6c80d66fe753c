"""The lines of a statement: worked out from the counts, and stored when their month is closed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Model

from billing.amounts import Amounts
from billing.currency import Currency
from billing.earnings import Accrual, bills_days
from billing.models import ClosedLine, ClosedMonth
from billing.prices import Price, between, describe_prices
from campaigns.models import Advertiser, Agency, Contract, Order
from campaigns.periods import Period

Pricing = Contract.Pricing

COUNTS = ("impressions", "clicks", "billable_impressions", "billable_clicks", "days")
MONEY = ("amount", "discount", "commission")
#: What a line shows of its contract, for `select_related`.
PARTIES = ("advertiser", "order__agency", "order__seller")

_DEAL = ("share", "takeover")
_ADDRESS = ("id", "name", "contact", "email", "address")
#: The fields that a closed line keeps. The contract's own price is the one of the line's month.
_KEPT: dict[str, tuple[type[Model], tuple[str, ...]]] = {
    "contract": (
        Contract,
        ("id", "name", "status", "start", "end", "impressions", "delivered_elsewhere", *_DEAL),
    ),
    "advertiser": (Advertiser, _ADDRESS),
    "order": (Order, ("id", "name", "purchase_order", "discount", "commission")),
    "agency": (Agency, _ADDRESS),
    "seller": (User, ("id", "username", "first_name", "last_name")),
}


@dataclass(frozen=True)
class StatementLine:
    """One contract's month or, in an adjustment, what has changed in a closed month."""

    #: On a closed statement, a copy as it was then, with its order and parties. Never save it.
    contract: Contract
    #: The month's prices, in words.
    price: str
    impressions: int
    clicks: int
    billable_impressions: int
    billable_clicks: int
    #: The sum of this contract's lines on all earlier statements.
    billed_before: Decimal
    #: Gross.
    amount: Decimal
    discount: Decimal = Decimal(0)
    commission: Decimal = Decimal(0)
    #: The days that are billed one by one: see `billing.earnings.bills_days`.
    days: int = 0
    #: The last of the month's prices.
    last_price: Price | None = None
    #: The first day of the closed month that it adjusts, and why it does.
    adjusts: date | None = None
    cause: str = ""
    #: See `billing.adjustments.with_grounds`.
    grounds: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @property
    def rate(self) -> Price:
        return self.last_price or Price.of(self.contract)

    @property
    def amounts(self) -> Amounts:
        return Amounts(self.amount, self.discount, self.commission)

    @property
    def unit(self) -> str:
        if bills_days(self.contract, self.rate.pricing):
            return "days"
        return "clicks" if self.rate.pricing == Pricing.CPC else "impressions"

    @property
    def billable(self) -> int:
        counts = {"clicks": self.billable_clicks, "days": self.days}
        return counts.get(self.unit, self.billable_impressions)

    @property
    def past_goal(self) -> int:
        """Impressions that were delivered free."""
        return self.impressions - self.billable_impressions


def line_of(
    contract: Contract,
    prices: Sequence[Price],
    month: Period,
    days: Sequence[Accrual],
    billed_before: Decimal,
    currency: Currency,
) -> StatementLine:
    """The line for `days`, which are the contract's accruals in `month`."""
    first, last = (days[0].date, days[-1].date) if days else (month.start, month.end)
    held, amounts = between(prices, first, last), Amounts.total(days, currency)
    return StatementLine(
        contract,
        describe_prices(held, currency),
        impressions=sum(day.impressions for day in days),
        clicks=sum(day.clicks for day in days),
        billable_impressions=sum(day.billable_impressions for day in days),
        billable_clicks=sum(day.billable_clicks for day in days),
        billed_before=billed_before,
        amount=amounts.gross,
        discount=amounts.discount,
        commission=amounts.commission,
        days=sum(day.ran and bills_days(contract, day.pricing) for day in days),
        last_price=held[-1],
    )


def to_stored(line: StatementLine, closed: ClosedMonth) -> ClosedLine:
    contract, order = line.contract, line.contract.order
    named = {"contract": contract, "advertiser": contract.advertiser, "order": order}
    sources = named | {"agency": order and order.agency, "seller": order and order.seller}
    particulars = {
        key: {name: getattr(source, name) for name in _KEPT[key][1]}
        for key, source in sources.items()
        if source
    }
    particulars["contract"] |= {"pricing": line.rate.pricing, "price": line.rate.rate}
    return ClosedLine(
        statement=closed,
        contract_id=contract.pk,
        advertiser_id=contract.advertiser_id,
        month=line.adjusts or closed.month,
        particulars=particulars,
        grounds=line.grounds,
        **{n: getattr(line, n) for n in (*COUNTS, *MONEY, "billed_before", "price", "cause")},
    )


def from_stored(row: ClosedLine, currency: Currency) -> StatementLine:
    kept = {key: _instance(_KEPT[key][0], values) for key, values in row.particulars.items()}
    contract, order = kept["contract"], kept.get("order")
    if order:
        order.agency, order.seller = kept.get("agency"), kept.get("seller")
    contract.advertiser, contract.order = kept["advertiser"], order
    money: dict[str, Any] = {n: currency.round(getattr(row, n)) for n in (*MONEY, "billed_before")}
    return StatementLine(
        contract,
        row.price,
        **{name: getattr(row, name) for name in COUNTS},
        **money,
        adjusts=row.month if row.cause else None,
        cause=row.cause,
    )


def _instance(model: Any, values: Mapping[str, Any]) -> Any:
    return model(**{n: model._meta.get_field(n).to_python(value) for n, value in values.items()})
