"""From gross to net: an order's discount comes off first, and then the agency's commission."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Protocol, Self

from billing.currency import EXACT, Currency
from campaigns.models import Order


class _Billed(Protocol):
    @property
    def amounts(self) -> "Amounts": ...


@dataclass(frozen=True, slots=True)
class Amounts:
    gross: Decimal
    discount: Decimal
    commission: Decimal

    @classmethod
    def of(cls, gross: Decimal, order: Order | None, currency: Currency) -> Self:
        """`gross` with what `order` takes off it, each part rounded."""
        if order is None:
            return cls(gross, currency.round(0), currency.round(0))
        with localcontext(EXACT):
            discount = currency.round(gross * order.discount / 100)
            return cls(gross, discount, currency.round((gross - discount) * order.commission / 100))

    @classmethod
    def total(cls, items: Iterable[_Billed], currency: Currency) -> Self:
        """The sum of the `amounts` of `items`."""
        parts, nothing = [item.amounts for item in items], currency.round(0)
        return cls(
            sum((part.gross for part in parts), nothing),
            sum((part.discount for part in parts), nothing),
            sum((part.commission for part in parts), nothing),
        )

    @property
    def discounted(self) -> Decimal:
        """What the advertiser pays."""
        return self.gross - self.discount

    @property
    def net(self) -> Decimal:
        """What the publisher gets."""
        return self.discounted - self.commission

    @property
    def deducted(self) -> bool:
        """Whether anything comes off the gross."""
        return bool(self.discount or self.commission)

    def __sub__(self, other: Self) -> Self:
        return type(self)(
            self.gross - other.gross,
            self.discount - other.discount,
            self.commission - other.commission,
        )
