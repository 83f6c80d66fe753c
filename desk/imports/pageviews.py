"""Reads and checks the rows of a traffic file."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np
from django.utils import timezone

from campaigns import clock
from campaigns.dayparts import HOURS
from campaigns.errors import Refusal
from campaigns.models import Preferences
from campaigns.names import DEFAULT_PLACEMENT, PLACEMENT
from desk.imports.reader.audience import RowSegments, read_audience, read_name
from desk.imports.reader.columns import Progress
from desk.imports.reader.frame import Frame, SourceFile
from desk.imports.reader.grouping import groups, sums
from desk.imports.reader.headings import folded
from desk.imports.reader.numbers import read_count
from desk.imports.reader.remarks import BadFile, counted, shown
from desk.imports.reader.when import RowPeriods, read_when
from engine.arrays import Ints
from engine.caps import MAX_SLOTS

_NO_FIGURE = frozenset({"", "n/a", "nan", "null"})


@dataclass(frozen=True)
class TrafficRows:
    when: RowPeriods
    audience: RowSegments
    views: Ints
    #: Every placement in the file, with its slots if they are given.
    slots: dict[str, int | None]


def read_pageviews(source: SourceFile, progress: Progress) -> TrafficRows:
    options, remarks = source.options, source.remarks
    if options.slots is not None:
        _slots(str(options.slots))
    placement = read_name(options.placement) or DEFAULT_PLACEMENT
    source.require("date")
    frame = Frame.load(source, progress)
    if column := frame.roles.get("pageviews"):
        empty = [value.lower() in _NO_FIGURE for value in column.values]
        if all(empty):
            raise BadFile.because(f"The column “{shown(column.heading)}” has no figures.")
        frame.skip(column.per_row(empty) > 0, "no figure, so the traffic is unknown")
    when = read_when(frame, timezone.get_default_timezone(), Preferences.load().dayparts)
    views = _views(frame, when)
    audience = read_audience(frame, placement)
    slots = _slots_by_placement(frame, audience)
    remarks.refuse_problems()
    _check_overlap(frame, when, audience)
    remarks.refuse_problems()
    _check_spacing(frame, when.days)
    _note_gaps(frame, when)
    _note_tense(frame, when.days)
    frame.check_total(int(views.sum()))
    if options.placement and placement not in slots:
        remarks.note(f"The file names its own placements, so “{placement}” was not used.")
    return TrafficRows(when, audience, views, slots)


def _views(frame: Frame, when: RowPeriods) -> Ints:
    source = frame.source
    if column := frame.roles.get("pageviews"):
        if "impr" in folded(column.heading) and "page" not in folded(column.heading):
            frame.remarks.note(
                f"“{shown(column.heading)}” was counted as page views. It leaves out unfilled "
                "slots, and counts a page once for each ad on it."
            )
        # A spreadsheet's projection has fractions. History with them is some other metric.
        return frame.counts("pageviews", rounded=source.options.as_forecast)
    if not (when.is_log or source.options.count_rows):
        source.require("pageviews")
    frame.remarks.note("Each row was counted as one page view.")
    return np.ones(len(frame.rows), dtype=np.int64)


def _slots(text: str) -> int:
    if not (text[:1].isdigit() and 1 <= (slots := read_count(text)) <= MAX_SLOTS):
        raise Refusal(f"A placement has 1 to {MAX_SLOTS} slots.")
    return slots


def _slots_by_placement(frame: Frame, audience: RowSegments) -> dict[str, int | None]:
    given, column = frame.source.options.slots, frame.roles.get("slots")
    names = [segment[PLACEMENT] for segment in audience.segments]
    slots: dict[str, int | None] = dict.fromkeys(names, given)
    if column and given is None:
        counts = column.per_row(column.parse_filled(_slots, 0, frame.remarks))
        for row in sorted(groups([audience.codes, counts])[0].tolist()):
            name, count = names[audience.codes[row]], int(counts[row])
            if count and slots[name] not in (None, count):
                frame.blame(row, "slots", f"An earlier row gives “{name}” {slots[name]}.")
            slots[name] = slots[name] or count or None
    return slots


def _check_overlap(frame: Frame, when: RowPeriods, audience: RowSegments) -> None:
    """Give a problem to rows that overlap.

    A row for a whole day, beside rows for its hours, would count the day twice.
    """
    whole = when.stop - when.start == HOURS
    if whole.any() and not whole.all():
        _, group = groups([when.day, audience.codes])
        also_by_hour = sums(group, (~whole).astype(np.int64))[group] > 0
        message = "This row is for the whole day, but others give that day by the hour. Remove it."
        frame.roles["date"].blame(whole & also_by_hour, lambda _: message, frame.remarks)


def _check_spacing(frame: Frame, days: list[date]) -> None:
    """Refuse or point out dates that are a week or a month apart.

    Weeks and months are often labelled by their first day. As days they would be oversold.
    """
    gaps = {(later - earlier).days for earlier, later in pairwise(days)}
    heading = folded(frame.roles["date"].heading)
    for period, lengths in (("week", {7}), ("month", {28, 29, 30, 31})):
        if period in heading or (len(days) > 2 and gaps <= lengths):
            if period in heading or not frame.source.options.as_forecast:
                raise BadFile.because(
                    f"The file has one row a {period}. Adlot needs daily or hourly rows: "
                    "export the report again by day."
                )
            frame.remarks.note(f"The dates are a {period} apart. Each row stands for one day only.")


def _note_gaps(frame: Frame, when: RowPeriods) -> None:
    hourly = (when.stop - when.start == 1).all()
    moments = np.unique(when.day * HOURS + when.start if hourly else when.day)
    missing = int(moments[-1] - moments[0]) + 1 - len(moments)
    if missing and not frame.source.options.as_forecast:
        gaps = counted(missing, "hour" if hourly else "day")
        frame.remarks.note(f"The file leaves out {gaps}, taken as unknown and not as zero.")


def _note_tense(frame: Frame, days: list[date]) -> None:
    today = clock.today()
    if frame.source.options.as_forecast:
        if days[-1] < today:
            frame.remarks.note(
                "All these days are past, so as a forecast they add nothing to sell."
            )
    elif coming := sum(day > today for day in days):
        frame.remarks.note(
            f"The file has {counted(coming, 'day')} still to come, but history counts only once it "
            "is past. To sell by these figures, import them as your own forecast.",
            "--as-forecast",
        )
