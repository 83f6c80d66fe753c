"""What an import did or, in a dry run, would do."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction

from desk.imports.reader.frame import SourceFile

PREVIEW_ROWS = 8


@dataclass(frozen=True)
class TrafficPreview:
    #: The file's page views, in order of day.
    series: Mapping[date, int]
    #: A usual day of the same placements before the import.
    usual: int | None
    #: The placements of the rows that name none.
    chosen: Sequence[str]

    @property
    def average_day(self) -> int:
        return round(sum(self.series.values()) / len(self.series))


@dataclass(frozen=True)
class ImportSummary:
    source: SourceFile
    #: Such as `17,811 page views from 1 to 31 January 2019`.
    subject: str
    #: The totals, under their JSON keys.
    figures: dict[str, int | date | list[str] | None]
    #: Headings, then the first rows as they were understood.
    preview: list[list[str]]
    dry_run: bool
    traffic: TrafficPreview | None = None

    @property
    def headline(self) -> str:
        return f"{'Would import' if self.dry_run else 'Imported'} {self.subject}."

    def as_json(self) -> dict[str, Any]:
        layout = self.source.layout
        return {
            **self.figures,
            "dry_run": self.dry_run,
            "summary": self.headline,
            "columns": {role: layout.headings[c] for role, c in layout.roles.items()},
            "attributes": {name: layout.headings[c] for name, c in layout.attributes.items()},
            "left_out": {layout.headings[c]: reason for c, reason in layout.unused.items()},
            "notes": [str(note) for note in self.source.remarks.notes],
            "warnings": self.source.remarks.warnings,
        }


@contextmanager
def all_or_nothing(dry_run: bool) -> Iterator[None]:
    """The transaction of one import.

    A dry run meets the same checks as an import, because it is one that is rolled back.
    """
    with transaction.atomic():
        yield
        transaction.set_rollback(dry_run)
