"""Counts as people type them."""

import re
from decimal import Decimal

from campaigns.errors import Refusal

#: The largest quantity that one contract or one adjustment may name.
MAX_COUNT = 10**12

_MULTIPLIERS = {"k": 10**3, "m": 10**6, "b": 10**9, "bn": 10**9}
_PLAIN = re.compile(r"\d+(\.0{1,2})?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.'’ _])\d{3}(\1\d{3})*|[1-9]\d?(,\d\d)+,\d{3}")
_SHORTENED = re.compile(r"(\d+(?:\.\d+|,\d{1,2})?) ?(k|m|bn?)")
_LONGEST = 30


def parse_count(text: str) -> int:
    """Read `1000000`, `1,000,000`, `1 000 000`, `1.000.000`, `250k` or `1.5m`."""
    typed = " ".join(text.lower().split())
    sign, digits = (-1, typed[1:]) if typed.startswith(("-", "−")) else (1, typed)
    count = _unsigned(digits) if len(digits) <= _LONGEST else None
    if count is None:
        raise Refusal(
            f"“{typed[:_LONGEST]}” is not a whole number. Write it like 250000, 250,000 or 250k."
        )
    return sign * count


def _unsigned(digits: str) -> int | None:
    if _PLAIN.fullmatch(digits):
        return int(Decimal(digits))
    if _GROUPED.fullmatch(digits):
        return int(re.sub(r"\D", "", digits))
    if match := _SHORTENED.fullmatch(digits):
        count = Decimal(match[1].replace(",", ".")) * _MULTIPLIERS[match[2]]
        return int(count) if count == int(count) else None
    return None
