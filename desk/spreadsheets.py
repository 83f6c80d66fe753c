"""Writes tables as CSV and XLSX, in which users' text is shown and never run as a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

import xlsxwriter
from django.http import HttpResponse
from django.utils.http import content_disposition_header

from campaigns import clock
from campaigns.errors import Refusal

Cell = str | int | float | Decimal | date | None
#: The headings are the first row.
Rows = Iterable[Sequence[Cell]]

XLSX_ROWS = 1_048_576
XLSX_CELL_LENGTH = 32_767

_FORMULA = re.compile(r"'*(\s*[=+\-@＝＋－＠]|[\t\r\n])")


def defused(text: str) -> str:
    """`text`, after an apostrophe if a spreadsheet could take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def restored(text: str) -> str:
    """Undo `defused`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel reads it in a legacy code page."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return defused(cell)
    if isinstance(cell, datetime):
        return clock.local(cell).isoformat(" ")
    return f"{cell:f}" if isinstance(cell, Decimal) else cell


def xlsx_bytes(rows: Rows) -> bytes:
    """One sheet, whose numbers and dates are real ones. Moments are in the publisher's zone."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
        for number, row in enumerate(rows):
            if number == XLSX_ROWS:
                raise Refusal(f"A workbook holds at most {XLSX_ROWS:,} rows. Choose CSV.")
            for column, cell in enumerate(row):
                if number == 0:
                    sheet.set_column(column, column, max(len(str(cell)) + 2, 16))
                if isinstance(cell, str):
                    sheet.write_string(number, column, _xlsx_text(cell), None if number else bold)
                elif isinstance(cell, datetime):
                    local = clock.local(cell).replace(tzinfo=None)
                    sheet.write_datetime(number, column, local, moment)
                elif isinstance(cell, date):
                    sheet.write_datetime(number, column, cell, day)
                elif cell is not None:
                    sheet.write_number(number, column, cell)
    return file.getvalue()


def _xlsx_text(text: str) -> str:
    """Text as a workbook's cell holds it.

    A text cell is never run, so it is guarded only where `restored` would change it.
    """
    if len(text) >= XLSX_CELL_LENGTH:
        raise Refusal(f"A workbook cell holds at most {XLSX_CELL_LENGTH:,} characters. Choose CSV.")
    return defused(text) if text.startswith("'") else text


WRITERS: dict[str, Callable[[Rows], bytes]] = {"csv": csv_bytes, "xlsx": xlsx_bytes}

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_CONTENT_TYPES = {"csv": "text/csv; charset=utf-8", "xlsx": XLSX_TYPE}


def download(rows: Rows, name: str, file_format: str = "csv") -> HttpResponse:
    """A response that the browser saves as `name.csv` or `name.xlsx`."""
    safe_name = "-".join(re.findall(r"\w+", name))[:100] or "export"
    disposition = content_disposition_header(True, f"{safe_name}.{file_format}")
    return HttpResponse(
        WRITERS[file_format](rows),
        content_type=_CONTENT_TYPES[file_format],
        headers={"Content-Disposition": disposition},
    )
