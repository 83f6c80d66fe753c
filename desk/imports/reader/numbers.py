"""Counts and amounts, however a spreadsheet's locale wrote them."""

from collections.abc import Iterable
from decimal import Decimal

from campaigns.amounts import (
    TWO_MEANINGS,
    parse_amount,
    parse_percent,
    possible_marks,
    without_currency,
)
from campaigns.errors import Refusal
from campaigns.numbers import MAX_COUNT, parse_count


def decimal_mark(values: Iterable[str]) -> str:
    """`.` or `,` if the values that can be read in only one way agree, and otherwise nothing."""
    marks = set()
    for value in values:
        if not value.isdigit() and len(fitting := possible_marks(value)) == 1:
            marks.add(fitting[0])
    return marks.pop() if len(marks) == 1 else ""


def read_amount(value: str, mark: str, decimals: int | None = None) -> Decimal:
    """A cell's amount, which is never negative. `mark` settles what `1,250` is."""
    if not value:
        raise Refusal("A number is missing.")
    in_brackets = without_currency(value).startswith("(") and any(map(str.isdigit, value))
    if in_brackets or (amount := parse_amount(value, mark, decimals)) < 0:
        raise Refusal("It cannot be negative.")
    return amount


def read_percentage(text: str, may_be_all: bool = False) -> Decimal:
    """A cell's percentage, which is never negative.

    A workbook shows 15% and stores 0.15, so a bare fraction is refused, and 1 if it `may_be_all`.
    """
    if (number := parse_percent(text)) < 0:
        raise Refusal("It cannot be negative.")
    if (0 < number < 1 or (number == 1 and may_be_all)) and not text.endswith("%"):
        raise Refusal(f"This could be {number}% or {number * 100:.0f}%. Write it as text, with %.")
    return number


def read_count(value: str, mark: str = "", rounded: bool = False) -> int:
    """A whole number. So `1.250` is over a thousand, unless `mark` says that it cannot be."""
    if value.isdecimal() and len(value) < 13:
        return int(value)
    text = without_currency(value)
    try:
        has_decimals = mark and TWO_MEANINGS.fullmatch(text) and text[-4] == mark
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
