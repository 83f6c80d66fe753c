"""What an order is worth."""

from collections.abc import Sequence
from dataclasses import dataclass

from billing.amounts import Amounts
from billing.currency import Currency
from billing.earnings import dated_value, is_estimated
from campaigns.models import Contract, Order


@dataclass(frozen=True)
class LineValue:
    contract: Contract
    amounts: Amounts


@dataclass(frozen=True)
class OrderValue:
    #: Of the lines that are not cancelled.
    lines: list[LineValue]
    amounts: Amounts

    @property
    def estimated(self) -> bool:
        """Whether it rests on a click rate, or on a sponsor's expected impressions."""
        return any(is_estimated(line.contract) for line in self.lines)

    @property
    def impressions(self) -> int:
        return sum(line.contract.impressions for line in self.lines)


def order_value(
    order: Order, lines: Sequence[Contract], currency: Currency, click_rate: float = 0
) -> OrderValue:
    """What the order's `lines`, with their totals, earn if each reaches its goal.

    Each line is rounded by itself, as on statements. `click_rate` stands in for a line's own until
    it has clicks.
    """
    values = []
    for line in lines:
        if line.status != Contract.Status.CANCELLED:
            own_rate = line.clicks / line.delivered_here if line.delivered_here else 0
            gross = dated_value(line, currency, own_rate or click_rate)
            values.append(LineValue(line, Amounts.of(gross, order, currency)))
    return OrderValue(values, Amounts.total(values, currency))
