"""The site's currency: how finely it is billed, and how it is written."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal, localcontext
from typing import Self

from babel.numbers import format_currency, get_currency_precision, get_currency_symbol

from campaigns.models import Preferences

#: Wide enough that the highest price times the largest goal loses no digit.
EXACT = Context(prec=60, rounding=ROUND_HALF_UP)

_LOCALE = "en"

# Babel has CLDR's decimals, which for these currencies are not the ones that Adlot bills in.
# Statements are worked out afresh, so following CLDR would change what has been invoiced.
_BILLED_DECIMALS = {
    # CLDR leaves out minor units that are out of everyday use. ISO 4217 keeps them.
    **dict.fromkeys("AFN ALL COP HUF IDR IRR KPW LAK LBP MGA MMK SOS SYP YER".split(), 2),  # noqa: SIM905
    "IQD": 3,
    # Units of account and withdrawn currencies.
    **dict.fromkeys("CLF UYI UYW ADP BYR ESP ITL LUF MGF MRO SLL STD TMM TRL ZMK ZWD".split(), 2),  # noqa: SIM905
}


@dataclass(frozen=True)
class Currency:
    code: str

    @classmethod
    def load(cls) -> Self:
        """The site's currency. It takes a query, so load it once for a page, not once for a row."""
        return cls(Preferences.load().currency)

    @property
    def decimals(self) -> int:
        return _BILLED_DECIMALS.get(self.code, get_currency_precision(self.code))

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
        # CLDR sets a sign that ends in a letter apart from the digits, which Babel leaves to us.
        gap = "\N{NO-BREAK SPACE}" if get_currency_symbol(self.code, _LOCALE)[-1].isalpha() else ""
        pattern = f"¤{gap}#,##0.{'0' * decimals}".rstrip(".")
        with localcontext(EXACT):
            text = format_currency(abs(amount), self.code, pattern, _LOCALE, currency_digits=False)
        return f"−{text}" if amount < 0 else text
