"""Numbers as the desk's pages write them. A missing one is a dash."""

from decimal import Decimal

Number = float | Decimal

MISSING = "–"

_UNITS = ((10**9, "bn"), (10**6, "M"), (10**3, "k"))


def count(number: Number | None) -> str:
    """A whole number with its thousands marked: `1,250,000`."""
    return MISSING if number is None else f"{round(number):,}"


def counted(number: int, noun: str) -> str:
    """A number with its noun: `1 contract` or `1,250 contracts`."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def compact(number: Number | None) -> str:
    """A number to three digits: `1.25M`."""
    if number is None:
        return MISSING
    rounded = float(f"{number:.3g}")
    for size, unit in _UNITS:
        if abs(rounded) >= size:
            return f"{rounded / size:,g}{unit}"
    return count(number)


def percent(share: Number | None, places: int = 0) -> str:
    """A fraction as a percentage: 0.0123 is `1.23%` with two places."""
    return MISSING if share is None else f"{share:,.{places}%}"
