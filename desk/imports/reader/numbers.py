"""Counts and amounts, however a spreadsheet's locale wrote them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from campaigns.errors import Refusal
from campaigns.numbers import MAX_COUNT, parse_count
from desk.imports.reader.cells import narrow

_ZERO = frozenset({"-", "--", "–", "—", "−"})
_SIGN = r"(?:[A-Z]{0,2}[$€£¥₹₩₽₺₪]|[A-Z]{3}|kr\.?|zł|Kč|Fr\.)"
_CURRENCY = re.compile(rf"^{_SIGN} ?| ?{_SIGN}$")
_EXPONENT = re.compile(r"\d{1,20}([.,]\d{1,20})?e[+-]?\d{1,2}", re.IGNORECASE)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WITH_MARK = {
    mark: re.compile(
        rf"(?P<whole>\d{{0,20}}|[1-9]\d{{0,2}}(?P<gap>[{gap}'’ ])(\d\d(?P=gap)){{0,5}}"
        rf"(\d{{3}}(?P=gap)){{0,5}}\d{{3}})([{mark}](?P<part>\d{{1,20}}))?"
    )
    for mark, gap in ((".", ","), (",", "."))
}


def decimal_mark(values: Iterable[str]) -> str:
    """`.` or `,` if the values that can be read in only one way agree, and otherwise nothing."""
    marks = set()
    for value in values:
        if not value.isdigit():
            text = _bare(value)
            fitting = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(text)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks.pop() if len(marks) == 1 else ""


def read_amount(value: str, mark: str) -> Decimal:
    """A number that may have decimals. `mark` settles what `1,250` is."""
    text = _bare(value)
    if text in _ZERO:
        return Decimal(0)
    if text.startswith(("-", "−", "(")) and any(map(str.isdigit, text)):
        raise Refusal("It cannot be negative.")
    if _EXPONENT.fullmatch(text):
        return Decimal(text.replace(",", "."))
    if not mark and _EITHER.fullmatch(text):
        whole = text.replace(text[-4], "")
        raise Refusal(f"This can be read in two ways. Write {whole}, or {text}0 for decimals.")
    for pattern in (_WITH_MARK[mark or "."], *_WITH_MARK.values()):
        if text and (match := pattern.fullmatch(text)):
            whole = "".join(filter(str.isdigit, match["whole"]))
            return Decimal(f"{whole or 0}.{match['part'] or 0}")
    raise Refusal("This is not a number." if value else "A number is missing.")


def read_count(value: str, mark: str = "", rounded: bool = False) -> int:
    """A whole number. So `1.250` is over a thousand, unless `mark` says that it cannot be."""
    if value.isdecimal() and len(value) < 13:
        return int(value)
    text = _bare(value)
    try:
        has_decimals = mark and _EITHER.fullmatch(text) and text[-4] == mark
        number = read_amount(text, mark) if has_decimals else Decimal(parse_count(text))
    except Refusal:
        number = read_amount(value, mark)
    if number < 0:
        raise Refusal("It cannot be negative.")
    if number > MAX_COUNT:
        raise Refusal(f"It can be at most {MAX_COUNT:,}.")
    if number != int(number) and not rounded:
        raise Refusal("This is not a whole number.")
    return round(number)


def _bare(value: str) -> str:
    return _CURRENCY.sub("", narrow(value)).removeprefix("+").strip()
