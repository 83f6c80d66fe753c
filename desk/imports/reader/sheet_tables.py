"""Finds the tables among a file's titles, comments and sheets, and picks the one to import."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from desk.imports.reader.cells import clean, is_error, is_figure, is_word
from desk.imports.reader.dates import looks_like_date
from desk.imports.reader.headings import FileKind, folded, is_known
from desk.imports.reader.limits import MAX_COLUMNS
from desk.imports.reader.options import Options
from desk.imports.reader.remarks import BadFile, Remarks, counted, quoted, shown
from desk.imports.reader.sheets import Row, Sheet

_SAMPLE_ROWS = 200
#: A header with nothing to set it apart must be this near the top of its sheet.
_TITLE_ROWS = 100
#: So many rows of a sheet are tried as headers, and no more.
_TRIES = 5_000


@dataclass
class SheetTable:
    """Where a table lies. Its rows are those after `header_row`, up to `last_row`."""

    sheet: Sheet
    header: Row
    header_row: int
    #: The `#` lines since the table before.
    comments: list[str]
    #: How many of the required roles the header names.
    fit: int
    last_row: int = 0
    sample: list[Row] = field(default_factory=list)
    #: The line that stands alone above the header, if any.
    title: str = ""
    row_before_last: int = 0

    @property
    def has_headings(self) -> bool:
        return not is_blank(self.header)

    @property
    def headings(self) -> list[str]:
        """A name for every column, and no two alike."""
        names: dict[str, None] = {}
        for number, cell in enumerate(self.header, 1):
            name = " ".join(clean(cell).split())[:200] or f"Column {number}"
            while name in names:
                name = f"{name} (column {number})"
            names[name] = None
        return list(names)

    def describe(self) -> str:
        sheet = f"{self.sheet.name}, " if self.sheet.name else ""
        title = f"{shown(self.title)}, " if self.title else ""
        if not self.has_headings:
            return f"{sheet}no headings"
        return f"{sheet}{title}row {self.header_row}: {shown(', '.join(filter(None, self.header)))}"


def is_blank(row: Row) -> bool:
    return not clean("".join(row))


def is_comment(row: Row) -> bool:
    """Whether a row is a comment.

    A row that starts with `#` and has figures further on is data, such as `#1 Pizza`.
    """
    first = clean(row[0])
    marked = first.startswith(("#", "```")) and not is_error(first)
    return marked and not any(map(is_figure, row[1:]))


def find_tables(sheets: Sequence[Sheet], shape: FileKind, options: Options) -> list[SheetTable]:
    """The file's tables, in an order that no option changes, so that each keeps its number."""
    full, plain = len(shape.required), _fitting(shape, {})
    found = [table for sheet in sheets for table in _scan(sheet, plain, full)]
    bare = [sheet for sheet in sheets if not any(table.sheet is sheet for table in found)]
    found += filter(None, map(_without_headings, bare))
    # Lines such as "Report, Traffic" above a header look like a small table.
    tables = [t for t in found if t.fit == full or (t.fit and t.sample)]
    tables += [t for t in found if not t.fit and _has_figures(t)]
    tables = tables or found
    if not options.mapping.keys().isdisjoint(shape.required):
        mapped = _fitting(shape, options.mapping)
        for table in tables:
            table.fit = mapped(table.headings)
        for sheet in sheets:
            for table in _scan(sheet, mapped, full):
                if table.fit == full:
                    _put(table, tables)
    if not tables:
        raise BadFile.because(
            "The file has no table with headings in it. Is it empty? If not, name its columns in "
            "a row above them."
        )
    return tables


def _fitting(shape: FileKind, mapping: Mapping[str, str]) -> Callable[[Row], int]:
    """A function that counts the required roles which a row names."""
    wanted = [
        {folded(mapping[role])} if role in mapping else set(shape.roles[role])
        for role in shape.required
    ]

    def fit(row: Row) -> int:
        names = {folded(cell) for cell in row if cell}
        return sum(not names.isdisjoint(aliases) for aliases in wanted)

    return fit


def _put(table: SheetTable, tables: list[SheetTable]) -> None:
    """Put a table in the place of the one that lies where it does, or else last."""
    for place, other in enumerate(tables):
        if other.sheet is table.sheet and other.header_row <= table.header_row <= other.last_row:
            tables[place] = table
            return
    tables.append(table)


def _has_figures(table: SheetTable) -> bool:
    with_figures = sum(any(map(is_figure, row)) for row in table.sample)
    return with_figures > len(table.sample) / 2


def _without_headings(sheet: Sheet) -> SheetTable | None:
    """The table of a sheet that starts straight with dates."""
    table = None
    for number, row in enumerate(sheet.rows(), 1):
        if is_blank(row):
            continue
        if table is None and any(looks_like_date(clean(cell)) for cell in row):
            table = SheetTable(sheet, [""] * min(len(row), MAX_COLUMNS), number - 1, [], 0)
        if table:
            _extend(table, number, row)
        elif number > _TITLE_ROWS:
            break
    return table


def _extend(table: SheetTable, number: int, row: Row) -> None:
    table.row_before_last, table.last_row = table.last_row, number
    if len(table.sample) < _SAMPLE_ROWS:
        table.sample.append(row)


def _scan(sheet: Sheet, fit: Callable[[Row], int], full: int) -> Iterator[SheetTable]:
    table: SheetTable | None = None
    comments: list[str] = []
    after_gap, tries, title = True, _TRIES, ""
    for number, row in enumerate(sheet.rows(), 1):
        if not (row and row[0][:1].isalnum()):
            if is_blank(row):
                after_gap = True
                continue
            if is_comment(row) and fit(row) < full:
                comments = [*comments[-20:], clean(row[0])]
                after_gap = True
                continue
        settled = table is not None and table.fit == full
        if tries and (after_gap or title or (number <= _TITLE_ROWS and not settled)):
            tries -= 1
            retitled = table is not None and bool(title) and not _same_title(title, table.title)
            if _is_header(row, fit(row), full, table, after_gap, bool(comments), retitled):
                comments = comments or _passed_down(table)
                if table and title:
                    _take_back(table)
                table = SheetTable(
                    sheet, row[:MAX_COLUMNS], number, comments, fit(row), number, title=title
                )
                yield table
                comments, after_gap, title = [], False, ""
                continue
        if after_gap and table:
            comments = []
        after_gap, title = False, clean(row[0]) if _stands_alone(row) else ""
        if table:
            _extend(table, number, row)


def _passed_down(above: SheetTable | None) -> list[str]:
    """The comments of a header with no rows, which is only the upper of two rows of headings."""
    return above.comments if above and not above.sample else []


def _take_back(table: SheetTable) -> None:
    """Take off the last row, which has turned out to be the title of the next table."""
    table.last_row = table.row_before_last
    if _stands_alone(table.sample[-1]):
        table.sample.pop()


def _stands_alone(row: Row) -> bool:
    return not any(row[1:]) and is_word(row[0]) and not looks_like_date(clean(row[0]))


def _same_title(one: str, other: str) -> bool:
    """Whether two titles differ only in numbers, as those of a report's pages do."""
    return re.sub(r"\d", "", one) == re.sub(r"\d", "", other)


def _is_header(
    row: Row,
    fit: int,
    full: int,
    above: SheetTable | None,
    after_gap: bool,
    after_comment: bool,
    after_new_title: bool,
) -> bool:
    if above and row == above.header and not (after_comment or after_new_title):
        return False
    if fit == full:
        return True
    if any(map(is_figure, row)):
        return False
    filled = sum(bool(cell.strip()) for cell in row)
    if above is None:
        return filled > 1 or fit > 0
    if above.fit == full:
        return filled > 1 and (after_comment or any(map(is_known, row)))
    return fit > above.fit or (filled > 1 and (after_gap or not (above.sample or above.fit)))


def choose_table(tables: Sequence[SheetTable], choice: str, remarks: Remarks) -> SheetTable:
    """The table that `choice` names, or else the first of those that fit best."""
    choices = [t for t in tables if not choice or t.sheet.name.lower() == choice.lower()]
    choices = choices or [t for number, t in enumerate(tables, 1) if str(number) == choice]
    listing = quoted([f"{number}: {t.describe()}" for number, t in enumerate(tables[:50], 1)])
    if not choices:
        raise BadFile.because(f"The file has no table “{shown(choice)}”. It has {listing}.")
    table = max(choices, key=lambda t: (t.fit, bool(t.sample), t.fit or len(t.header)))
    if len(tables) > 1:
        number = next(n for n, t in enumerate(tables, 1) if t is table)
        remarks.note(
            f"Only table {number} was read. The file has {len(tables)}: {listing}.",
            "--table NUMBER for another",
        )
    elif table.has_headings and table.header_row > 1:
        remarks.note(f"Skipped {counted(table.header_row - 1, 'row')} above the headings.")
    if not table.has_headings:
        remarks.note("The file has no headings, so its columns were told by their values.")
    return table
