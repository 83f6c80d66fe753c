"""Rewrites the freeform tables of Adobe Analytics as plain ones.

A freeform table has headings only above its figures. The name of each dimension stands where its
values begin, in a row of totals, and each value is followed by its breakdown:

    ,,Page Views
    Day,,900
    2027-05-03,,900
    2027-05-03,Site Section,900
    2027-05-03,news,600
    2027-05-03,sports,300

Rows that are not data become empty, so that every row keeps its number.
"""

import csv
import io
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby, islice, takewhile

from campaigns.errors import Refusal
from desk.imports.reader.cells import clean, is_figure, is_word
from desk.imports.reader.headings import TRAFFIC, folded
from desk.imports.reader.numbers import read_count
from desk.imports.reader.remarks import Remarks, quoted
from desk.imports.reader.sheet_tables import is_blank, is_comment
from desk.imports.reader.sheets import Row, Sheet

_SNIFFED_ROWS = 60
#: Dimensions of time, with the heading that each gets.
_TIMES = {"day": "Day", "hour": "Date hour", "week": "Week", "month": "Month"}
_WHOLE_SITE = ("allvisits", "alldata")


def flattened(sheet: Sheet, remarks: Remarks) -> Sheet:
    """The sheet with plain tables in place of its freeform ones, if it has any."""
    start = list(islice(sheet.rows(), _SNIFFED_ROWS))
    marked = any(row and clean(row[0]).lower().startswith("# report suite") for row in start)
    timed = (_depth(rows) and folded(_first_body_row(rows)[0]) in _TIMES for rows in _blocks(start))
    if not (marked or any(timed)):
        return sheet
    text = io.StringIO()
    for rows in _blocks(list(sheet.rows())):
        csv.writer(text).writerows(_plain(rows, remarks) if _depth(rows) else rows)
    return Sheet(sheet.name, text.getvalue().encode())


def _blocks(rows: Sequence[Row]) -> list[list[Row]]:
    """Runs of rows: tables, and what stands between them."""
    return [list(run) for _, run in groupby(rows, lambda row: is_blank(row) or is_comment(row))]


def _headers(rows: Sequence[Row]) -> list[Row]:
    return list(takewhile(lambda row: not is_blank(row) and not clean(row[0]), rows))


def _first_body_row(rows: Sequence[Row]) -> Row:
    return rows[len(_headers(rows))]


def _depth(rows: Sequence[Row]) -> int:
    """How many dimensions a freeform table has, or 0 for other rows."""
    headers = _headers(rows)
    if not 0 < len(headers) < len(rows):
        return 0
    depth = next((n for n, cell in enumerate(headers[0]) if clean(cell)), 0)
    totals = _first_body_row(rows)
    return depth if is_word(totals[0]) and any(map(is_figure, totals[depth:])) else 0


def _plain(rows: list[Row], remarks: Remarks) -> list[Row]:
    depth, headers = _depth(rows), _headers(rows)
    body = rows[len(headers) + 1 :]
    metrics = [
        _metric([cell for row in headers for cell in row[place : place + 1]])
        for place in range(depth, len(headers[0]))
    ]
    # A row one level below the row before it names that level. Such rows get the level 0.
    names: list[dict[str, None]] = [{clean(_first_body_row(rows)[0]): None}]
    levels, above = [], 1
    for row in body:
        level = len(list(takewhile(clean, row[:depth])))
        if level > above:
            names += [{} for _ in range(level - len(names))]
            names[level - 1][clean(row[level - 1])] = None
        levels.append(0 if level > above else level)
        above = level
    headings = [next(iter(level), "") for level in names]
    times = [level for level, name in enumerate(headings, 1) if folded(name) in _TIMES]
    kept = len(headings)
    if times and times[-1] < kept:
        one_dimension_each = all(len(level) == 1 for level in names)
        if not (one_dimension_each and _adds_up(body, levels, times[-1], depth, metrics)):
            kept = times[-1]
            remarks.note(
                f"The breakdown by {quoted(headings[kept:])} does not add up to the rows that it "
                "breaks down, so only those were read."
            )
    headings = [_TIMES.get(folded(name), name) for name in headings[:kept]]
    data = (
        row[:kept] + row[depth:] if level == kept else []
        for row, level in zip(body, levels, strict=True)
    )
    return [*([] for _ in headers), headings + metrics, *data]


def _metric(cells: Sequence[str]) -> str:
    """One heading from a stack of them, such as a metric above a segment."""
    names = dict.fromkeys(filter(None, map(clean, cells)))
    return ": ".join(name for name in names if folded(name) not in _WHOLE_SITE)


def _adds_up(body: list[Row], levels: list[int], level: int, depth: int, metrics: Row) -> bool:
    """Whether the finest rows make up each row of `level`. Adobe lists only the largest."""
    views = (n for n, name in enumerate(metrics) if folded(name) in TRAFFIC.roles["pageviews"])
    place, finest = depth + next(views, 0), max(levels)
    rest: Counter[tuple[str, ...]] = Counter()
    for row, own in zip(body, levels, strict=True):
        if own in (level, finest):
            with suppress(Refusal, IndexError):
                count = read_count(clean(row[place]))
                rest[tuple(row[:level])] += count if own == level else -count
    return finest > level and not any(rest.values())
