"""A report's counts, from when they had no viewability."""

from collections.abc import Iterator
from datetime import date

from desk.reports.counts import report_counts
from desk.reports.selection import ReportSelection


def detailed_counts(
    selection: ReportSelection,
) -> Iterator[tuple[int, date, str | int | None, int, int]]:
    return (count[:5] for count in report_counts(selection))
