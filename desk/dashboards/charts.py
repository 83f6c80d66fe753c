"""A chart as data. `dashboards/chart.html` draws it and gives the same figures as a table."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, Self

#: How a series is drawn; charts.js gives each its look.
Style = Literal["bar", "pale-bar", "line", "dashed", "plan", "area", "reference", "accent"]


@dataclass(frozen=True)
class Series:
    label: str
    style: Style
    #: `None` leaves a gap: the figure is unknown, which is not the same as 0.
    values: list[int | None]

    @classmethod
    def of(cls, label: str, style: Style, values: Iterable[float | None]) -> Self:
        """Round to whole numbers. NaN is unknown too."""
        whole = [None if v is None or math.isnan(v) else round(v) for v in values]
        return cls(label, style, whole)


@dataclass(frozen=True)
class Chart:
    #: What a screen reader says in place of the picture.
    summary: str
    days: Sequence[date]
    series: Sequence[Series]
    #: Marked with a line.
    today: date | None = None
    day_heading: str = "Day"

    @property
    def drawn(self) -> list[Series]:
        """The series that have anything to show."""
        return [s for s in self.series if any(value is not None for value in s.values)]

    def rows(self) -> list[tuple[date, list[int | None]]]:
        drawn = self.drawn
        return [(day, [s.values[n] for s in drawn]) for n, day in enumerate(self.days)]

    def data(self) -> dict[str, Any]:
        return {
            "days": self.days,
            "today": self.today,
            "series": [
                {"label": s.label, "style": s.style, "values": s.values} for s in self.drawn
            ],
        }
