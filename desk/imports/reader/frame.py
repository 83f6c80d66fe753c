"""The two steps of reading a file: find the table and its layout, then load the rows."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from campaigns.errors import Refusal
from campaigns.vocabulary import MAX_ATTRIBUTES
from desk.imports.reader.cells import clean
from desk.imports.reader.columns import Body, Column, Progress, is_total_label, load_columns
from desk.imports.reader.files import open_sheets
from desk.imports.reader.headings import ATTRIBUTE_PREFIX, FileKind
from desk.imports.reader.layout import Layout, lay_out
from desk.imports.reader.numbers import decimal_mark, read_count
from desk.imports.reader.options import Options
from desk.imports.reader.remarks import BadFile, Remarks, row_list, shown
from desk.imports.reader.sheet_tables import SheetTable, choose_table, find_tables
from desk.imports.reader.sheets import Row
from engine.arrays import Bools, Ints


@dataclass(frozen=True)
class SourceFile:
    """A file as far as its headings and first rows tell."""

    shape: FileKind
    options: Options
    tables: list[SheetTable]
    table: SheetTable
    layout: Layout
    remarks: Remarks

    @classmethod
    def open(
        cls, data: bytes, shape: FileKind, options: Options, site: Collection[str] = ()
    ) -> Self:
        remarks = Remarks()
        tables = find_tables(open_sheets(data, options.encoding, remarks), shape, options)
        table = choose_table(tables, options.table, remarks)
        return cls(shape, options, tables, table, lay_out(table, shape, options, site), remarks)

    def require(self, *roles: str) -> None:
        if missing := [role for role in roles if role not in self.layout.roles]:
            raise BadFile([self.layout.missing(role) for role in missing])


@dataclass
class Frame:
    """The rows of data, as columns by role and by attribute."""

    source: SourceFile
    roles: dict[str, Column]
    attributes: dict[str, Column]
    #: The totals rows that were skipped, by their number.
    totals: dict[int, Row]

    @classmethod
    def load(cls, source: SourceFile, progress: Progress) -> Self:
        layout = source.layout
        keys = [layout.roles[role] for role in source.shape.keys if role in layout.roles]
        if len(layout.attributes) > MAX_ATTRIBUTES:
            raise BadFile.because(
                f"The file has {len(layout.attributes)} text columns, and a site can have "
                f"{MAX_ATTRIBUTES} attributes. Keep only the columns that you sell by.",
                "--attributes COLUMN,COLUMN",
            )
        used = [*layout.roles.values(), *layout.attributes.values()]
        body = Body(source.table, keys, used, source.remarks)
        columns = load_columns(body, layout, progress)
        frame = cls(
            source,
            {role: columns[place] for role, place in layout.roles.items()},
            {name: columns[place] for name, place in layout.attributes.items()},
            body.totals,
        )
        frame.require_rows()
        frame._skip_subtotals()
        return frame

    @property
    def remarks(self) -> Remarks:
        return self.source.remarks

    @property
    def rows(self) -> Ints:
        """The number of each row in the file."""
        return next(iter(self.roles.values())).rows

    def require_rows(self) -> None:
        if not len(self.rows):
            self.remarks.refuse_problems()
            raise BadFile.because("The file has headings, but no rows of data.")

    def skip(self, where: Bools, reason: str) -> None:
        if where.any():
            self.remarks.note(f"Skipped {row_list(self.rows[where].tolist())}: {reason}.")
            self.roles = {role: column.select(~where) for role, column in self.roles.items()}
            self.attributes = {name: c.select(~where) for name, c in self.attributes.items()}
            self.require_rows()

    def blame(self, place: int, role: str, message: str) -> None:
        """Give a problem to the row at `place`, and to its cell if the file has `role`."""
        column = self.roles.get(role)
        cell = (shown(column.heading), column.at(place)) if column else ()
        self.remarks.problem(message, int(self.rows[place]), *cell)

    def counts(self, role: str, rounded: bool = False) -> Ints:
        column = self.roles[role]
        mark = decimal_mark(column.values)
        return column.per_row(column.parse(lambda v: read_count(v, mark, rounded), 0, self.remarks))

    def check_total(self, total: int) -> None:
        """Say so if the file's own total differs, as it does when an export was cut short."""
        place = self.source.layout.roles.get(self.source.shape.count)
        if place is None or len(self.totals) != 1:
            return
        ((number, row),) = self.totals.items()
        with suppress(Refusal):
            if (stated := read_count(clean(row[place]))) != total:
                self.remarks.note(
                    f"The total in row {number} is {stated:,}, but the rows add up to {total:,}. "
                    "Check that the export is complete."
                )

    def _skip_subtotals(self) -> None:
        """Leave out the rows of subtotals.

        A dated row that says "Total" where others name a section sums those others.
        """
        named = [
            self.roles[r] for r in ("placement", "contract", "hour", "daypart") if r in self.roles
        ]
        where = np.zeros(len(self.rows), dtype=np.bool_)
        for column in (*named, *self.attributes.values()):
            labels = [is_total_label(value) for value in column.values]
            declared = column.heading.lower().startswith(ATTRIBUTE_PREFIX)
            if self.source.shape.has_attributes and not (declared or all(labels)):
                where |= column.per_row(labels) > 0
        self.skip(where, "subtotals")
