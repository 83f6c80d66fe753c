"""The site's currency: how finely it is billed, and how it is written."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Self

from campaigns.models import Preferences

#: Wide enough that the highest price times the largest goal loses no digit.
EXACT = Context(prec=60, rounding=ROUND_HALF_UP)

# The currencies of ISO 4217 whose smallest unit is not a hundredth.
_DECIMALS = {
    **dict.fromkeys("BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF".split(), 0),  # noqa: SIM905
    **dict.fromkeys(["BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND"], 3),
}
_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹", "AUD": "A$", "CAD": "CA$"}


@dataclass(frozen=True)
class Currency:
    code: str

    @classmethod
    def load(cls) -> Self:
        """The site's currency. It takes a query, so load it once for a page, not once for a row."""
        return cls(Preferences.load().currency)

    @property
    def decimals(self) -> int:
        return _DECIMALS.get(self.code, 2)

    @property
    def unit(self) -> Decimal:
        """The smallest amount that can be billed."""
        return Decimal(1).scaleb(-self.decimals)

    def round(self, amount: Decimal | int) -> Decimal:
        """The amount rounded to the smallest unit, halves up."""
        return EXACT.quantize(amount, self.unit)

    def format(self, amount: Decimal | int) -> str:
        """`$1,234.50`, `¥1,235` or `CHF 1,234.50`"""
        return self._signed(self.round(amount), self.decimals)

    def format_whole(self, amount: Decimal | int) -> str:
        """`$1,235`, for headline figures."""
        return self._signed(EXACT.quantize(amount, 1), 0)

    def format_rate(self, price: Decimal) -> str:
        """`$4.00` or `$0.0125`: a price keeps the decimals it was agreed with."""
        agreed = len(f"{price:f}".partition(".")[2].rstrip("0"))
        return self._signed(price, max(self.decimals, agreed))

    def _signed(self, amount: Decimal, decimals: int) -> str:
        sign = _SIGNS.get(self.code, f"{self.code}\N{NO-BREAK SPACE}")
        return f"{'−' if amount < 0 else ''}{sign}{amount.copy_abs():,.{decimals}f}"
