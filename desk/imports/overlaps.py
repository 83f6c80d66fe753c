"""Leaves out the rows of a traffic file that are no page views, or that count them again."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from campaigns.errors import Refusal
from campaigns.names import attribute_value
from desk.imports.reader import row_labels as labels
from desk.imports.reader.columns import Column
from desk.imports.reader.dates import read_moment
from desk.imports.reader.frame import Frame
from desk.imports.reader.grouping import groups, sums
from desk.imports.reader.headings import ATTRIBUTE_PREFIX, TRAFFIC, folded, is_metric
from desk.imports.reader.numbers import decimal_mark, read_count
from desk.imports.reader.remarks import BadFile, counted, quoted, shown
from engine.arrays import Bools, Ints

#: So many rows that repeat others, figure and all, are no coincidence, if the figures are so large.
_MIN_REPEATS, _MIN_VIEWS = 3, 20


def skip_overlaps(frame: Frame) -> None:
    """Keep one kind of event, one range of dates and one of overlapping segments."""
    source = frame.source
    chosen = set(map(source.layout.find, source.options.only))
    renamed = set(map(source.layout.find, source.options.mapping.values()))
    for place in list(frame.labels()):
        column = frame.labels()[place]
        meaning = labels.meaning_of(column.heading, column.values)
        if place in source.layout.roles.values():
            meaning = ""
        if place in chosen:
            settled = bool(meaning)
        elif meaning == labels.EVENT:
            settled = _keep_page_views(frame, column)
        elif meaning == labels.DATE_RANGE:
            settled = _keep_one_range(frame, column)
        elif meaning == labels.SEGMENT:
            settled = _keep_all_users(frame, column, disjoint=place in renamed)
        else:
            settled = _keep_whole_or_parts(frame, column)
        if settled:
            frame.drop_attribute(place, "it chooses the rows")


def skip_repeats(frame: Frame) -> None:
    """Count a day once where exports that share it were joined. Other repeated rows add up."""
    layout = frame.source.layout
    left_out = [c for c in layout.unused if layout.examples[c] and c not in frame.watched]
    told_apart = any(len(column.values) > 1 for column in frame.watched.values()) or any(
        not (is_metric(layout.headings[c]) or layout.unused[c] == "follows from the date")
        for c in left_out
    )
    if told_apart or "pageviews" not in frame.roles:
        return
    keys = [c.codes for role, c in frame.roles.items() if role != "pageviews"]
    first, key = groups(keys + [column.codes for column in frame.attributes.values()])
    if len(first) == len(key):
        return
    views = _views(frame)
    if frame.joins:
        # The export with the larger figure had the whole of that day.
        _, share = groups([key, np.searchsorted(frame.joins, frame.rows)])
        order = np.lexsort((-sums(share, views)[share], key))
        best = share[order][np.unique(key[order], return_index=True)[1]]
        repeats = share != best[key]
    else:
        repeats = views >= _MIN_VIEWS
        repeats[groups([key, views])[0]] = False
        # Copies double every row that shares a key. Parts of a day agree only now and then.
        if repeats.sum() < max(_MIN_REPEATS, (len(key) - len(first)) / 2):
            repeats[:] = False
    if added := len(key) - len(first) - int(repeats.sum()):
        frame.remarks.note(
            f"Added up: {counted(added, 'row')} with the same time and segment as another."
        )
    frame.skip(repeats, "the file has the same time and segment twice")


def _keep_page_views(frame: Frame, column: Column) -> bool:
    if views := [value for value in column.values if labels.is_page_view(value)]:
        _keep(frame, column, views, f"only {quoted(views)} is a page view")
        return True
    count = frame.roles.get("pageviews")
    if count and folded(count.heading) in TRAFFIC.roles["pageviews"]:
        return False  # The figures are page views, so these are events such as a cup final.
    raise BadFile.because(
        f"“{shown(column.heading)}” names events, and Adlot knows none of them as a page view: "
        f"{quoted(column.values)}. If one is, read only its rows.",
        f'--only "{shown(column.heading)}=EVENT"',
    )


def _keep_one_range(frame: Frame, column: Column) -> bool:
    days = frame.roles["date"].codes
    if len(groups([days, column.codes])[0]) > len(np.unique(days)):
        ranges = [value for value in column.values if "%" not in value] or column.values
        numbered = all(folded(value).startswith("daterange") for value in ranges)
        main = min(ranges) if numbered else max(ranges, key=_start)
        alike = [value for value in ranges if folded(value) == folded(main)]
        _keep(frame, column, alike, f"they are a comparison with “{shown(main)}”")
    return True


def _start(label: str) -> datetime:
    """The first day of a range such as `Sep 7, 2026 - Sep 11, 2026`."""
    try:
        return read_moment(re.split(" [-–] ", label)[0], "").replace(tzinfo=None)
    except Refusal:
        return datetime.min  # noqa: DTZ901


def _keep_all_users(frame: Frame, column: Column, disjoint: bool) -> bool:
    if whole := [value for value in column.values if labels.stands_for_all(value)][:1]:
        _keep(frame, column, whole, f"those segments are parts of {quoted(whole)}")
        return True
    if len(column.values) > 1 and not disjoint:
        heading = shown(column.heading)
        raise BadFile.because(
            f"The segments {quoted(column.values)} may overlap, so they are not added up. Read "
            f"only the rows of one or, if they cannot overlap, give “{heading}” another name.",
            f'--only "{heading}={shown(column.values[0])}" or --map "NAME={heading}"',
        )
    return False


def _keep_whole_or_parts(frame: Frame, column: Column) -> bool:
    """Where a value such as "All devices" stands beside its parts, keep the parts if complete."""
    whole = [value for value in column.values if labels.stands_for_all(value)]
    # Adlot's own exports declare their attributes, and give each placement its slots.
    declared = column.heading.lower().startswith(ATTRIBUTE_PREFIX) or (
        column is frame.roles.get("placement") and "slots" in frame.roles
    )
    if declared or not whole or len(whole) == len(column.values) or "pageviews" not in frame.roles:
        return False
    views, is_whole = _views(frame), _has(column, whole)
    total = int(views[is_whole].sum())
    if total < sums(column.codes, views * ~is_whole).max():
        return False  # No sum is less than a part, so this is a section called "All".
    if total == views[~is_whole].sum():
        frame.skip(is_whole, f"{quoted(whole)} is the sum of the others")
        return False
    _keep(frame, column, whole, f"they are parts of {quoted(whole)}, and do not add up to it")
    return True


def _has(column: Column, values: Sequence[str]) -> Bools:
    """The rows with one of these values, however it is spaced or capitalised."""
    wanted = set(map(attribute_value, values))
    return column.per_row([attribute_value(value) in wanted for value in column.values]) > 0


def _keep(frame: Frame, column: Column, values: Sequence[str], reason: str) -> None:
    frame.keep(_has(column, values), reason)


def _views(frame: Frame) -> Ints:
    """Each row's figure, or 0 where it has none that can be read."""
    column = frame.roles["pageviews"]
    mark = decimal_mark(column.values)

    def read(value: str) -> int:
        try:
            return read_count(value, mark, rounded=True)
        except Refusal:
            return 0

    return column.per_row(list(map(read, column.values)))
