"""The two steps of reading a file: find the table and its layout, then load the rows."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from campaigns.errors import Refusal
from campaigns.names import attribute_value
from campaigns.vocabulary import MAX_ATTRIBUTES
from campaigns.wording import suggestion
from desk.imports.reader import doubts, row_labels
from desk.imports.reader.adobe import flattened
from desk.imports.reader.cells import clean
from desk.imports.reader.columns import Body, Column, Progress, load_columns
from desk.imports.reader.files import open_sheets
from desk.imports.reader.headings import ATTRIBUTE_PREFIX, FileKind
from desk.imports.reader.layout import Layout, lay_out
from desk.imports.reader.numbers import decimal_mark, read_count
from desk.imports.reader.options import Options
from desk.imports.reader.remarks import BadFile, Remarks, row_list, shown
from desk.imports.reader.row_labels import is_total_label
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
        sheets = [flattened(s, remarks) for s in open_sheets(data, options.encoding, remarks)]
        tables = find_tables(sheets, shape, options)
        table = choose_table(tables, options.table, remarks)
        layout = lay_out(table, shape, options, site)
        if shape.count == "pageviews":
            doubts.question_page_views(layout, options)
        elif not shape.has_attributes:
            doubts.question_contract_columns(layout, options)
        return cls(shape, options, tables, table, layout, remarks)

    def require(self, *roles: str) -> None:
        """Refuse unless every column has been decided on, and these roles have one."""
        questions = list(dict.fromkeys(self.layout.undecided.values()))
        asked = {question.flag for question in questions}
        missing = [self.layout.missing(role) for role in roles if role not in self.layout.roles]
        if problems := [problem for problem in missing if problem.flag not in asked] + questions:
            raise BadFile(problems)


@dataclass
class Frame:
    """The rows of data, as columns by role and by attribute."""

    source: SourceFile
    roles: dict[str, Column]
    attributes: dict[str, Column]
    #: The totals rows that were skipped, by their number.
    totals: dict[int, Row]
    #: By their place, the left-out columns that tell which rows to read.
    watched: dict[int, Column] = field(default_factory=dict)
    #: The rows that repeat the headings.
    joins: list[int] = field(default_factory=list)

    @classmethod
    def load(cls, source: SourceFile, progress: Progress) -> Self:
        source.require()
        layout = source.layout
        keys = [layout.roles[role] for role in source.shape.keys if role in layout.roles]
        if len(layout.attributes) > MAX_ATTRIBUTES:
            raise BadFile.because(
                f"The file has {len(layout.attributes)} text columns, and a site can have "
                f"{MAX_ATTRIBUTES} attributes. Keep only the columns that you sell by.",
                "--attributes COLUMN,COLUMN",
            )
        used = [*layout.roles.values(), *layout.attributes.values()]
        conditions = {layout.find(heading): v for heading, v in source.options.only.items()}
        watched = [place for place in layout.unused if place in conditions or _tells(source, place)]
        meanings = {
            row_labels.meaning_of(layout.headings[c], layout.examples[c]) for c in used + watched
        }
        body = Body(source.table, keys, used + watched, source.remarks)
        body.has_several_totals = bool(meanings & {row_labels.SEGMENT, row_labels.DATE_RANGE})
        columns = load_columns(body, layout, progress)
        frame = cls(
            source,
            {role: columns[place] for role, place in layout.roles.items()},
            {name: columns[place] for name, place in layout.attributes.items()},
            body.totals,
            {place: columns[place] for place in watched},
            body.joins,
        )
        frame.require_rows()
        for place, value in conditions.items():
            frame._keep_only(place, value)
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
            self.watched = {place: c.select(~where) for place, c in self.watched.items()}
            self.require_rows()

    def keep(self, where: Bools, reason: str) -> None:
        """Skip the other rows. The file's own total then says nothing about what is left."""
        if not where.all():
            self.totals = {}
        self.skip(~where, reason)

    def labels(self) -> dict[int, Column]:
        """By their place, the columns that tell apart the rows of one time."""
        layout = self.source.layout
        columns = {layout.attributes[name]: column for name, column in self.attributes.items()}
        if "placement" in self.roles:
            columns[layout.roles["placement"]] = self.roles["placement"]
        return columns | self.watched

    def drop_attribute(self, place: int, reason: str) -> None:
        """Leave out the column at `place`, if it is an attribute."""
        layout = self.source.layout
        for name in [name for name, column in layout.attributes.items() if column == place]:
            del layout.attributes[name]
            self.watched[place], layout.unused[place] = self.attributes.pop(name), reason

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

    def _keep_only(self, place: int, value: str) -> None:
        heading = self.source.layout.headings[place]
        columns = (*self.roles.values(), *self.labels().values())
        column = next(column for column in columns if column.heading == heading)
        matches = [attribute_value(other) == attribute_value(value) for other in column.values]
        if not any(matches):
            hint = suggestion(value[:100], map(shown, column.values[:1000]))
            raise BadFile.because(f"No row has “{shown(value)}” in “{shown(heading)}”. {hint}")
        self.keep(column.per_row(matches) > 0, f"“{shown(heading)}” is not “{shown(value)}”")

    def _skip_subtotals(self) -> None:
        """Leave out the rows of subtotals.

        A dated row that says "Total" where others name a section sums those others.
        """
        named = [
            self.roles[r] for r in ("placement", "contract", "hour", "daypart") if r in self.roles
        ]
        where = np.zeros(len(self.rows), dtype=np.bool_)
        for column in (*named, *self.attributes.values(), *self.watched.values()):
            labels = [is_total_label(value) for value in column.values]
            declared = column.heading.lower().startswith(ATTRIBUTE_PREFIX)
            if self.source.shape.has_attributes and not (declared or all(labels)):
                where |= column.per_row(labels) > 0
        self.skip(where, "subtotals")


def _tells(source: SourceFile, place: int) -> bool:
    """Whether a left-out column tells which rows are sums of others, or no traffic at all."""
    layout = source.layout
    return source.shape.has_attributes and row_labels.may_overlap(
        layout.headings[place], layout.examples[place]
    )
