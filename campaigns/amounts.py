"""Prices and other amounts with decimals, as people and spreadsheets write them.

Forms, the API and files all read them here. Only a text like `1.250` or `1,250` has two meanings,
and each route says by `mark` which it takes:

| route               | the decimal mark                   | `1.250` | `1,250` |
|---------------------|------------------------------------|---------|---------|
| Forms and the API   | is the point                       | 1.25    | 1250    |
| A file's prices     | is that of its other numbers,      | either  | either  |
|                     | and if they do not show it         | refused | refused |
| A file's importance | is either, since it is below 1,000 | 1.25    | 1.25    |
"""

import re
import unicodedata
from contextlib import suppress
from decimal import Context, Decimal, InvalidOperation

from campaigns.errors import Refusal
from campaigns.numbers import parse_count

#: The decimals that are stored of a price, and of an importance or a factor.
PRICE_DECIMALS, FACTOR_DECIMALS = 4, 3
PERCENT_DECIMALS = 2

#: A lone mark before three digits, which may set off decimals or thousands.
TWO_MEANINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")

_ZERO = frozenset({"-", "--", "–", "—", "−"})
_SIGN = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪]|[A-Z]{3}|kr\.?|zł|Kč|Fr\.)"
_CURRENCY = re.compile(rf"^{_SIGN} ?| ?{_SIGN}$")
_WITH_MARK = {
    mark: re.compile(
        rf"(?P<whole>\d{{0,20}}|[1-9]\d{{0,2}}(?P<gap>[{gap}'’ ])(\d\d(?P=gap)){{0,5}}"
        rf"(\d{{3}}(?P=gap)){{0,5}}\d{{3}})([{mark}](?P<part>\d{{1,20}}))?"
    )
    for mark, gap in ((".", ","), (",", "."))
}
_LONGEST = 1000
_MOST_DIGITS = 120


def parse_amount(text: str, mark: str = ".", decimals: int | None = None) -> Decimal:
    """Read `4.50`, `4,50`, `$1,250.00`, `1.250,00 €`, `5k`, `1e3`, or a dash for nothing.

    `mark` is the decimal mark, or empty if that is not known. The amount is rounded to `decimals`.
    """
    bare = without_currency(text) if len(text) <= _LONGEST else ""
    if bare in _ZERO:
        return Decimal(0)
    negative = bare.startswith(("-", "−"))
    amount = _unsigned(bare[1:] if negative else bare, mark)
    if amount is None:
        raise Refusal(f"“{text.strip()[:40]}” is not a number. Write it like 4.50 or 1,250.")
    if amount.adjusted() > _MOST_DIGITS:
        raise Refusal("This number is too large.")
    if decimals is not None:
        amount = Context(prec=2 * _MOST_DIGITS).quantize(amount, Decimal(1).scaleb(-decimals))
    return amount.copy_negate() if negative and amount else amount


def parse_percent(text: str) -> Decimal:
    """Read `15`, `12,5` or `15%`. It is at most a hundred, so a point or comma marks decimals."""
    return parse_amount(
        text.strip().removesuffix("%"), "," if "," in text else ".", PERCENT_DECIMALS
    )


def without_currency(text: str) -> str:
    """The number alone, with plain digits and spaces."""
    plain = " ".join(unicodedata.normalize("NFKC", text).split())
    return _CURRENCY.sub("", plain).removeprefix("+").strip()


def possible_marks(text: str) -> list[str]:
    """The decimal marks with which `text` is a number."""
    bare = without_currency(text)
    return [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(bare)]


def _unsigned(text: str, mark: str) -> Decimal | None:
    if not text or text.startswith(("-", "−", "+")):
        return None
    if not mark and TWO_MEANINGS.fullmatch(text):
        whole = text.replace(text[-4], "")
        raise Refusal(f"This can be read in two ways. Write {whole}, or {text}0 for decimals.")
    for pattern in (_WITH_MARK[mark or "."], *_WITH_MARK.values()):
        if match := pattern.fullmatch(text):
            whole = "".join(filter(str.isdigit, match["whole"])) or "0"
            return Decimal(f"{whole}.{match['part'] or ''}")
    with suppress(Refusal):
        return Decimal(parse_count(text))
    with suppress(InvalidOperation):
        if (amount := Decimal(re.sub(r",(?=\d+[eE])", ".", text))).is_finite():
            return amount
    return None
