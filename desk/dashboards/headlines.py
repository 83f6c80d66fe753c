"""The figures at the top of the home page."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from django.db.models import Sum

from billing.currency import Currency
from billing.earnings import earned, planned_earnings
from billing.prices import prices_of
from campaigns import clock
from campaigns.delivery import delivered_on
from campaigns.models import Contract, DailyTotal
from desk.dashboards.sold import sold_by_contract, supply_by_day
from inventory.availability.stock import ImpressionStock
from inventory.models import Fill

#: Rates look this many days back, today included, and sell-through as many ahead.
DAYS = 30


@dataclass(frozen=True)
class Rate:
    part: int
    whole: int

    @property
    def share(self) -> float | None:
        return self.part / self.whole if self.whole else None


@dataclass(frozen=True)
class Trend:
    """A rate over the last `DAYS` days, and over the `DAYS` before them."""

    recent: Rate
    earlier: Rate


@dataclass(frozen=True)
class Revenue:
    #: So far this month.
    earned: Decimal
    #: What booked and paused contracts are planned to earn in the rest of it, and after it.
    to_come: Decimal
    later: Decimal

    @property
    def this_month(self) -> Decimal:
        return self.earned + self.to_come


def revenue(stock: ImpressionStock, currency: Currency, site_click_rate: float) -> Revenue:
    """What this month has earned, and what is planned for the rest of it and for later.

    A contract that pays by the click is valued at its own click rate, once it has clicks.
    """
    today = stock.outlook.first_day
    first = today.replace(day=1)
    next_month = (first + timedelta(days=31)).replace(day=1)
    delivering = DailyTotal.objects.filter(date__range=(first, today)).values("contract")
    so_far = earned(list(Contract.objects.filter(pk__in=delivering)), currency, first, today)
    sold, nothing = sold_by_contract(stock), currency.round(0)
    prices, begun = prices_of(stock.contracts), delivered_on(today)
    to_come = whole = nothing
    for contract, daily in zip(stock.contracts, sold, strict=True):
        if contract.status != Contract.Status.HELD:
            worth = partial(
                planned_earnings,
                *(contract, currency, prices[contract.pk], contract.delivered, today),
                click_rate=Rate(contract.clicks, contract.delivered_here).share or site_click_rate,
                begun=bool(begun.get(contract.pk)),
            )
            to_come += worth(daily[: (next_month - today).days])
            whole += worth(daily)
    return Revenue(sum(so_far.values(), nothing), to_come, whole - to_come)


def sell_through(stock: ImpressionStock) -> Rate:
    """Of the impressions that are sellable in the next `DAYS` days, those sold or held."""
    sellable = supply_by_day(stock, slice(DAYS)).sum()
    sold = min(sold_by_contract(stock)[:, :DAYS].sum(), sellable)
    return Rate(round(sold), round(sellable))


def fill_rate(today: date) -> Trend:
    """Of the requests, those that got a contract's ad."""

    def within(days: tuple[date, date]) -> Rate:
        sums = Fill.objects.filter(date__range=days).aggregate(
            part=Sum("filled", default=0), rest=Sum("unfilled", default=0)
        )
        return Rate(sums["part"], sums["part"] + sums["rest"])

    return Trend(within(period(today)), within(period(today, back=1)))


def click_rate(today: date) -> Trend:
    def within(days: tuple[date, date]) -> Rate:
        rows = DailyTotal.objects.filter(date__range=days)
        return Rate(
            **rows.aggregate(part=Sum("clicks", default=0), whole=Sum("impressions", default=0))
        )

    return Trend(within(period(today)), within(period(today, back=1)))


def recent_click_rate() -> float:
    """The whole site's, at which a price per click is valued until its contract has clicks."""
    return click_rate(clock.today()).recent.share or 0


def period(today: date, back: int = 0) -> tuple[date, date]:
    """The first and last of the `DAYS` days that end today, or `back` such periods earlier."""
    last = today - timedelta(days=back * DAYS)
    return last - timedelta(days=DAYS - 1), last
