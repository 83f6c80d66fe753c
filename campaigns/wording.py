"""Dates, lists and suggestions as they stand in messages to staff."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from difflib import get_close_matches


def long_date(day: date) -> str:
    """A day in words: `3 May 2027`."""
    return f"{day.day} {day:%B} {day.year}"


def date_span(first: date, last: date) -> str:
    """Days in words: `on 3 May 2027`, `from 3 to 9 May 2027` or `from 28 April to 9 May 2027`."""
    if first == last:
        return f"on {long_date(first)}"
    if first.year != last.year:
        start = long_date(first)
    elif first.month != last.month:
        start = f"{first.day} {first:%B}"
    else:
        start = str(first.day)
    return f"from {start} to {long_date(last)}"


def listed(words: Iterable[str], conjunction: str = "and", most: int = 8) -> str:
    """Words as a list, `a, b and c`, cut short after `most` of them."""
    shown = list(words)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most} more"]
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} {conjunction} {shown[-1]}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the near miss of `word`, or else all that is known."""
    choices = sorted(known)
    if close := get_close_matches(word, choices, n=1):
        return f"Did you mean “{close[0]}”?"
    return f"Choose from {listed(choices, 'or')}." if choices else "There are none yet."


def percent(share: Decimal) -> str:
    """A share in percent, without needless zeros: `25%` or `33.3%`."""
    return f"{Decimal(share).normalize():f}%"
