"""Converts a workbook on standard input to JSON on standard output: CSV text by sheet name.

This runs as a process of its own, with the most memory it may use as its argument. Calamine lays
a sheet out as a dense grid, so one stray cell in the far corner, or a damaged size field, asks for
more memory than there is, and that ends the process rather than raising an exception.
"""

import csv
import io
import json
import sys
from contextlib import suppress
from datetime import date, time, timedelta

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def cell_text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        # A fourth decimal keeps 1.234 from being read as a thousand and more.
        return f"{text}0" if text[-4:-3] == "." else text
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value // timedelta(hours=1)}:{value.seconds // 60 % 60:02}"
    return str(value)


def sheet_text(sheet: CalamineSheet) -> str:
    """A workbook's sheet as CSV.

    Words and dates in cells merged down a column are repeated on each of their rows.
    """
    text = io.StringIO()
    if sheet.start is None:
        return ""
    writer = csv.writer(text)
    merged: dict[int, list[int]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
        for number in range(top + 1, min(bottom, sheet.total_height) + 1):
            merged.setdefault(number, []).append(left - sheet.start[1])
    above: list[object] = []
    for number, cells in enumerate(sheet.iter_rows()):
        row: list[object] = list(cells)
        for column in merged.get(number, []):
            if 0 <= column < len(above) and isinstance(above[column], str | date):
                row[column] = above[column]
        writer.writerow(map(cell_text, row))
        above = row
    return text.getvalue()


def main(memory: int) -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = sorted(workbook.sheets_metadata, key=lambda s: s.visible != SheetVisibleEnum.Visible)
    names = [sheet.name for sheet in sheets if sheet.typ == SheetTypeEnum.WorkSheet]
    json.dump({name: sheet_text(workbook.get_sheet_by_name(name)) for name in names}, sys.stdout)


if __name__ == "__main__":
    main(int(sys.argv[1]))
