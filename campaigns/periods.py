"""Stretches of days, and the rules that every date and every range must meet."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Self

from campaigns.clock import YEARS
from campaigns.errors import Refusal
from campaigns.wording import date_span

FIRST_DAY, LAST_DAY = date(YEARS[0], 1, 1), date(YEARS[-1], 12, 31)
OUT_OF_RANGE = f"The year must be from {YEARS[0]} to {YEARS[-1]}."
MAX_DAYS = 3660


@dataclass(frozen=True)
class Period:
    """A stretch of days, the first and the last included."""

    start: date
    end: date

    @classmethod
    def checked(cls, start: date, end: date) -> Self:
        require_in_range(start=start, end=end)
        require_in_order(start, end)
        if (end - start).days >= MAX_DAYS:
            raise Refusal("A report covers at most ten years. Choose a later first day.", "start")
        return cls(start, end)

    @classmethod
    def ending(cls, end: date, days: int) -> Self:
        return cls(end - timedelta(days=days - 1), end)

    @classmethod
    def month_of(cls, day: date) -> Self:
        return cls(day.replace(day=1), day.replace(day=monthrange(day.year, day.month)[1]))

    @classmethod
    def parse_month(cls, text: str) -> Self:
        if not re.fullmatch(r"[1-9][0-9]{3}-(0[1-9]|1[0-2])", text):
            raise Refusal("Write the month like 2027-05.", "month")
        first = date.fromisoformat(f"{text}-01")
        require_year(first, "month")
        return cls.month_of(first)

    @property
    def month_before(self) -> Self:
        return self.month_of(self.start.replace(day=1) - timedelta(days=1))

    def days(self) -> list[date]:
        return [self.start + timedelta(days=n) for n in range((self.end - self.start).days + 1)]

    def __str__(self) -> str:
        """`3 May 2027` or `3 to 9 May 2027`"""
        return date_span(self.start, self.end).partition(" ")[2]


def require_year(day: date, field: str | None = None) -> None:
    if day.year not in YEARS:
        raise Refusal(OUT_OF_RANGE, field)


def require_in_range(**days: date | None) -> None:
    """`require_year` for each day that is given, by the name of its field."""
    for field, day in days.items():
        if day:
            require_year(day, field)


def require_in_order(start: date, end: date) -> None:
    if end < start:
        raise Refusal("The end is before the start. Choose a later last day.", "end")
