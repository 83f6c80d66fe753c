"""Frequency caps: at most so many impressions to one visitor in a period."""

import re
from datetime import date, timedelta
from typing import NamedTuple, Self

from django.db import models

from campaigns.errors import Refusal

MAX_CAP = 100
CAP_RANGE = f"A frequency cap is from 1 to {MAX_CAP} impressions. For no cap, leave it empty."

_WRITTEN = re.compile(r"(-?\d{1,9}) ?(?:/|per |an? |each |x ?/?) ?([a-z]+)")


class CapPeriod(models.TextChoices):
    DAY = "day", "a day"
    WEEK = "week", "a week"
    FLIGHT = "flight", "in the whole flight"


class FrequencyCap(NamedTuple):
    impressions: int
    period: CapPeriod

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `3/day`, `3 per week` or `1 a flight`."""
        match = _WRITTEN.fullmatch(" ".join(text.lower().split()))
        if not match or match[2] not in CapPeriod.values:
            message = "Write a frequency cap like 3/day, 5/week or 10/flight."
            raise Refusal(message, "frequency_cap")
        if not 1 <= int(match[1]) <= MAX_CAP:
            raise Refusal(CAP_RANGE, "frequency_cap")
        return cls(int(match[1]), CapPeriod(match[2]))

    def __str__(self) -> str:
        return f"{self.impressions}/{self.period}"

    def describe(self) -> str:
        """The cap in words: `3 a day`."""
        return f"{self.impressions} {self.period.label}"

    def days(self, start: date, end: date) -> int:
        """The length of its longest period in a flight."""
        flight = (end - start).days + 1
        return min(flight, {CapPeriod.DAY: 1, CapPeriod.WEEK: 7}.get(self.period, flight))

    def period_end(self, day: date, end: date) -> date:
        """The last day of the period that `day` lies in. A week runs from Monday to Sunday."""
        if self.period == CapPeriod.FLIGHT:
            return end
        return day + timedelta(days=6 - day.weekday() if self.period == CapPeriod.WEEK else 0)
