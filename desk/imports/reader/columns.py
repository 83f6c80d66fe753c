"""Loads a table's columns as their distinct values and a code for each row.

A million rows then take a few megabytes a column, and each value is parsed only once.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from operator import itemgetter
from typing import Self, TypeVar

import numpy as np

from campaigns.errors import Refusal
from campaigns.vocabulary import MAX_VALUES
from desk.imports.reader.cells import clean, is_word
from desk.imports.reader.layout import Layout
from desk.imports.reader.remarks import MAX_LISTED, BadFile, Remark, Remarks, row_list, shown
from desk.imports.reader.row_labels import is_total_label
from desk.imports.reader.sheet_tables import SheetTable, is_blank, is_comment
from desk.imports.reader.sheets import Row
from engine.arrays import Bools, Ints

T = TypeVar("T")

#: Is told what share of the work is done.
Progress = Callable[[float], None]

_CHUNK = 2_000
_NAMING_ROLES = ("placement", "contract", "daypart")
#: A column with so many different bad values is the wrong column.
_MAX_FAULTS = 200


@dataclass(frozen=True)
class Column:
    heading: str
    values: list[str]
    codes: Ints
    #: The number of each row in the file.
    rows: Ints

    def parse(self, read: Callable[[str], T], otherwise: T, remarks: Remarks) -> list[T]:
        """`read` each of `values`. Where it refuses, the rows get a problem and `otherwise`."""
        parsed = []
        faults: dict[int, str] = {}
        for code, value in enumerate(self.values):
            try:
                parsed.append(read(value))
            except Refusal as refusal:
                parsed.append(otherwise)
                faults[code] = str(refusal)
                if len(faults) == _MAX_FAULTS:
                    break
        if faults:
            self.blame(np.isin(self.codes, list(faults)), faults.__getitem__, remarks)
        if len(faults) == _MAX_FAULTS:
            remarks.advice = Remark(
                f"Checking stopped there. Is “{shown(self.heading)}” the right column?"
            )
            remarks.refuse_problems()
        return parsed

    def parse_filled(self, read: Callable[[str], T], otherwise: T, remarks: Remarks) -> list[T]:
        """Like `parse`, but an empty cell is `otherwise`, and no problem."""
        return self.parse(lambda value: read(value) if value else otherwise, otherwise, remarks)

    def at(self, place: int) -> str:
        return self.values[int(self.codes[place])]

    def per_row(self, by_value: Sequence[int]) -> Ints:
        return np.array(by_value, dtype=np.int64)[self.codes]

    def blame(self, where: Bools, message: Callable[[int], str], remarks: Remarks) -> None:
        """Give the rows `where` a problem, worded by `message` from the code of their value."""
        first = np.flatnonzero(where)[:MAX_LISTED]
        problems = [
            Remark(message(code), "", row, shown(self.heading), shown(self.values[code]))
            for row, code in zip(self.rows[first].tolist(), self.codes[first].tolist(), strict=True)
        ]
        remarks.add(problems, int(where.sum()))

    def select(self, keep: Bools) -> Self:
        used, codes = np.unique(self.codes[keep], return_inverse=True)
        values = [self.values[code] for code in used.tolist()]
        return type(self)(self.heading, values, codes, self.rows[keep])


@dataclass
class Body:
    """The rows of a table, sorted into data and the rest."""

    table: SheetTable
    #: The columns that a row of data fills and a totals row does not.
    keys: Sequence[int]
    #: The columns that are read.
    used: Sequence[int]
    remarks: Remarks
    numbers: "array[int]" = field(default_factory=lambda: array("q"))
    totals: dict[int, Row] = field(default_factory=dict)
    asides: list[int] = field(default_factory=list)
    #: Whether there is a totals row for each segment or range of dates.
    has_several_totals: bool = False
    #: The rows that repeat the headings, as where two files were joined.
    joins: list[int] = field(default_factory=list)

    def __iter__(self) -> Iterator[Row]:
        table, width, key = self.table, len(self.table.header), self.keys[0]
        rows = islice(enumerate(table.sheet.rows(), 1), table.header_row, table.last_row)
        for number, row in rows:
            plain = len(row) == width and row[key][:1].isdigit() and row[key][-1].isdigit()
            if not plain:
                row += [""] * (width - len(row))
                if not self._is_data(number, row):
                    continue
            self.numbers.append(number)
            yield row

    def _is_data(self, number: int, row: Row) -> bool:
        header = self.table.header
        if is_blank(row):
            return False
        if row == header:
            self.joins.append(number)
        if is_comment(row) or row == header or self._is_aside(number, row):
            self.asides.append(number)
            return False
        if self._is_total(number, row):
            self.totals[number] = row
            return False
        if not is_blank(row[len(header) :]):
            self.remarks.problem(
                "The row has more cells than there are headings. Put quotes around a value that "
                f"contains “{shown(self.table.sheet.delimiter)}”.",
                number,
                value=self.table.sheet.delimiter.join(row),
            )
            return False
        return True

    def _is_aside(self, number: int, row: Row) -> bool:
        """A row of units under the headings, or a closing sentence."""
        if number not in (self.table.header_row + 1, self.table.last_row):
            return False
        filled = [text for text in map(clean, row) if text]
        if number == self.table.last_row and self.numbers:
            sentence = filled == [clean(row[0])] and len(filled[0].split()) > 3
            return sentence and filled[0][0].isalpha()
        return all(text[0] in "([" and text[-1] in ")]" for text in filled)

    def _is_total(self, number: int, row: Row) -> bool:
        keys = [clean(row[key]) for key in self.keys]
        if any(key and not is_total_label(key) for key in keys):
            return False
        if any(keys) or self.has_several_totals:
            return True
        texts = [clean(row[place]) for place in self.used if is_word(row[place])]
        if not all(map(is_total_label, texts)):
            return False
        at_an_end = number == self.table.last_row or not (self.numbers or self.totals)
        return at_an_end or any(is_total_label(clean(cell)) for cell in row)

    def report(self) -> None:
        if self.asides:
            self.remarks.note(f"Skipped {row_list(self.asides)}: remarks or repeated headings.")
        if self.totals:
            self.remarks.note(f"Skipped {row_list(list(self.totals))}: totals.")


def _too_many_values(layout: Layout, place: int) -> BadFile:
    heading = shown(layout.headings[place])
    cause = f"“{heading}” has more than {MAX_VALUES:,} different values."
    if place == layout.roles.get("contract"):
        return BadFile.because(f"{cause} Split the file into several with fewer contracts.")
    return BadFile.because(f"{cause} Leave it out, or group them.", f'--ignore "{heading}"')


def load_columns(body: Body, layout: Layout, progress: Progress) -> dict[int, Column]:
    """The columns that `layout` uses, by their place."""
    places = body.used
    names = [place for role, place in layout.roles.items() if role in _NAMING_ROLES]
    known: dict[int, dict[str, int]] = {place: defaultdict(count().__next__) for place in places}
    codes = {place: array("q") for place in places}
    rows = iter(body)
    while chunk := list(islice(rows, _CHUNK)):
        for place in places:
            codes[place].extend(map(known[place].__getitem__, map(itemgetter(place), chunk)))
        for place in (*names, *layout.attributes.values()):
            if len(known[place]) > MAX_VALUES:
                raise _too_many_values(layout, place)
        progress(body.numbers[-1] / body.table.last_row)
    body.report()
    numbers = np.asarray(body.numbers)
    return {
        place: Column(
            layout.headings[place],
            list(map(clean, known[place])),
            np.asarray(codes[place]),
            numbers,
        )
        for place in places
    }
