"""A sheet is delimited text. Workbooks are converted to it, so everything has one parser."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice

from desk.imports.reader.encodings import STRAY_BYTES
from desk.imports.reader.headings import is_known
from desk.imports.reader.limits import MAX_COLUMNS, MAX_LINE_LENGTH
from desk.imports.reader.remarks import BadFile, Remark

Row = list[str]

_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_SNIFFED_LINES = 100
_END = "\ufffeend"


@dataclass(frozen=True)
class Sheet:
    name: str
    data: bytes
    encoding: str = "utf-8"
    delimiter: str = ","

    @property
    def line_count(self) -> int:
        """The lines in the sheet.

        Counted without parsing, so that a file with too many is refused at once.
        """
        # A byte-order mark would stand before the line end, so it is cut off.
        mark = len("".encode(self.encoding))
        return max(self.data.count(end.encode(self.encoding)[mark:]) for end in "\r\n")

    def rows(self) -> Iterator[Row]:
        """Every row, the empty ones too, so that they are numbered as in a spreadsheet."""
        lines = chain(self.lines(), ["\n", _END])
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        number = 0
        with suppress(csv.Error):
            for number, row in enumerate(reader, 1):
                if row and row[-1].endswith(_END):
                    if row == [_END]:
                        return
                    number -= 1
                    break
                if len(row) > MAX_COLUMNS and any(row[MAX_COLUMNS:]):
                    message = f"A file can have at most {MAX_COLUMNS} columns."
                    raise BadFile([Remark(message, row=number)])
                yield row
        message = 'A quotation mark (") is never closed, or a cell is far too long.'
        raise BadFile([Remark(message, row=number + 1)])

    def lines(self) -> Iterator[str]:
        errors = STRAY_BYTES if self.encoding == "utf-8-sig" else "strict"
        text = io.TextIOWrapper(io.BytesIO(self.data), self.encoding, errors)
        try:
            for line in iter(partial(text.readline, MAX_LINE_LENGTH), ""):
                if len(line) == MAX_LINE_LENGTH:
                    raise BadFile.because(f"A line is longer than {MAX_LINE_LENGTH:,} characters.")
                yield line
        except UnicodeError:
            raise BadFile.because(
                f"The file is cut short, or is not {self.encoding} text. Save it again as UTF-8, "
                "or choose its encoding.",
                "--encoding NAME",
            ) from None


def with_delimiter(sheet: Sheet) -> Sheet:
    """Take the delimiter from Excel's `sep=` line, or else the one that gives the best table."""
    lines = list(islice(sheet.lines(), _SNIFFED_LINES))
    if lines and (declared := _DECLARED.fullmatch(lines[0])) and declared[1] not in '" ':
        return replace(sheet, delimiter=declared[1])
    return replace(sheet, delimiter=max(_DELIMITERS, key=partial(_fit, lines)))


def _fit(lines: list[str], delimiter: str) -> tuple[int, int, int]:
    """The most headings that one row shows, and how many rows share which width."""
    rows = []
    with suppress(csv.Error):
        for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            if len(row) > 1:
                rows.append(row[: MAX_COLUMNS + 1])
    if not rows:
        return (0, 0, delimiter == ",")
    width, count = Counter(map(len, rows)).most_common(1)[0]
    headings = max(sum(map(is_known, row)) for row in rows)
    return (headings if headings > 1 else 0, count, width)
