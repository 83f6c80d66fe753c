"""Finds the tables among a file's titles, comments and sheets, and picks the one to import."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from desk.imports.reader.cells import clean, is_error, is_figure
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
        return f"{sheet}row {self.header_row}: {shown(', '.join(filter(None, self.header)))}"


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
    wanted = [
        {folded(options.mapping[role])} if role in options.mapping else set(shape.roles[role])
        for role in shape.required
    ]

    def fit(row: Row) -> int:
        names = {folded(cell) for cell in row if cell}
        return sum(not names.isdisjoint(aliases) for aliases in wanted)

    tables = [table for sheet in sheets for table in _scan(sheet, fit, len(wanted))]
    if not tables:
        raise BadFile.because("The file has no table with headings in it. Is it empty?")
    # Lines such as "Report, Traffic" above a header look like a small table.
    return [t for t in tables if t.fit == len(wanted) or (t.fit and t.sample)] or tables


def _scan(sheet: Sheet, fit: Callable[[Row], int], full: int) -> Iterator[SheetTable]:
    table: SheetTable | None = None
    comments: list[str] = []
    after_gap, tries = True, _TRIES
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
        if tries and (after_gap or (number <= _TITLE_ROWS and not settled)):
            tries -= 1
            if _is_header(row, fit(row), full, table, after_gap, bool(comments)):
                table = SheetTable(sheet, row[:MAX_COLUMNS], number, comments, fit(row), number)
                yield table
                comments, after_gap = [], False
                continue
        if after_gap and table:
            comments = []
        after_gap = False
        if table:
            table.last_row = number
            if len(table.sample) < _SAMPLE_ROWS:
                table.sample.append(row)


def _is_header(
    row: Row, fit: int, full: int, above: SheetTable | None, after_gap: bool, after_comment: bool
) -> bool:
    if above and row == above.header and not after_comment:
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
    elif table.header_row > 1:
        remarks.note(f"Skipped {counted(table.header_row - 1, 'row')} above the headings.")
    return table
