"""Reads and checks the rows of a traffic file."""

from dataclasses import dataclass, replace

import numpy as np

from campaigns import clock
from campaigns.dayparts import HOURS
from campaigns.errors import Refusal
from campaigns.models import Preferences
from campaigns.names import PLACEMENT
from desk.imports import days, overlaps, unknown_cells
from desk.imports.placements import assumed_placement, named_placements
from desk.imports.reader.audience import RowSegments, read_audience
from desk.imports.reader.columns import Progress
from desk.imports.reader.doubts import web_server_heading
from desk.imports.reader.frame import Frame, SourceFile
from desk.imports.reader.grouping import groups, sums
from desk.imports.reader.headings import folded, period_named
from desk.imports.reader.numbers import read_count
from desk.imports.reader.remarks import BadFile, counted, quoted, row_list, shown
from desk.imports.reader.row_labels import EVENT, meaning_of
from desk.imports.reader.when import RowPeriods, read_when
from engine.arrays import Bools, Ints
from engine.caps import MAX_SLOTS


@dataclass(frozen=True)
class TrafficRows:
    """The file's rows, followed by copies of them for each further placement."""

    when: RowPeriods
    audience: RowSegments
    views: Ints
    #: Every placement in the file, with its slots if they are given.
    slots: dict[str, int | None]
    #: How many of the rows are copies.
    copies: int = 0
    #: The placements of the rows that name none.
    chosen: tuple[str, ...] = ()
    #: The page views that stand in for empty cells, and how many rows have them.
    estimated: int = 0
    estimated_rows: int = 0

    @property
    def own(self) -> slice:
        """The rows that are not copies."""
        return slice(len(self.views) - self.copies)


def read_pageviews(source: SourceFile, progress: Progress) -> TrafficRows:
    options, remarks = source.options, source.remarks
    if options.slots is not None:
        _slots(str(options.slots))
    chosen = named_placements(options)
    frame = _load(source, progress)
    when = read_when(frame, clock.zone(), Preferences.load().dayparts)
    unknown = unknown_cells.without_figure(frame)
    views = _views(frame, when, unknown)
    audience = read_audience(frame, "")
    remarks.refuse_problems()
    _check_overlap(frame, when, audience)
    remarks.refuse_problems()
    days.check_spacing(frame, when)
    frame.check_total(int(views.sum()))
    if all(PLACEMENT in segment for segment in audience.segments):
        if chosen:
            remarks.note(f"The file names its own placements, so {quoted(chosen)} was not used.")
        chosen = []
    else:
        chosen = chosen or [assumed_placement(options, remarks)]
    slots = _slots_by_placement(frame, audience, chosen)
    remarks.refuse_problems()
    if unknown.any():
        views = views + unknown_cells.estimates(when, audience, views, unknown)
    whole = ~days.partial_end(frame, when, views)
    unknown &= whole
    estimated = int(views[unknown].sum())
    if unknown.any():
        remarks.note(
            f"There is no figure in {row_list(frame.rows[unknown].tolist())}, though other "
            f"segments have one. {counted(estimated, 'page view')} stand in, estimated from the "
            "segment's share on the days around. Write 0 where there were none."
        )
    rows = TrafficRows(
        when.select(whole),
        replace(audience, codes=audience.codes[whole]),
        views[whole],
        slots,
        chosen=tuple(chosen),
        estimated=estimated,
        estimated_rows=int(unknown.sum()),
    )
    days.note_gaps(frame, rows.when)
    days.note_tense(frame, rows.when.days)
    return _for_each_placement(rows)


def _load(source: SourceFile, progress: Progress) -> Frame:
    """The rows that count page views, each of them once."""
    layout = source.layout
    if "date" in layout.roles and (period := period_named(layout.headings[layout.roles["date"]])):
        raise BadFile.not_by_day(f"The file has one row a {period}.")
    source.require("date")
    frame = Frame.load(source, progress)
    overlaps.skip_overlaps(frame)
    overlaps.skip_repeats(frame)
    unknown_cells.skip_unknown(frame)
    return frame


def _views(frame: Frame, when: RowPeriods, unknown: Bools) -> Ints:
    source = frame.source
    if column := frame.roles.get("pageviews"):
        if "impr" in folded(column.heading) and "page" not in folded(column.heading):
            frame.remarks.note(
                f"“{shown(column.heading)}” was counted as page views. It leaves out unfilled "
                "slots, and counts a page once for each ad on it."
            )
        empty = set(column.codes[unknown].tolist())
        values = ["0" if code in empty else value for code, value in enumerate(column.values)]
        frame.roles["pageviews"] = replace(column, values=values)
        # A spreadsheet's projection has fractions. History with them is some other metric.
        return frame.counts("pageviews", rounded=source.options.as_forecast)
    if not source.options.count_rows:
        if not (when.is_log or _lists_events(frame)):
            source.require("pageviews")
        if heading := web_server_heading(source.layout):
            raise BadFile.because(
                f"With “{heading}”, this looks like a web server's log, which has a row for every "
                "file and robot. If each row is one page view, have the rows counted.",
                "--count-rows",
            )
    frame.remarks.note("Each row was counted as one page view.")
    return np.ones(len(frame.rows), dtype=np.int64)


def _lists_events(frame: Frame) -> bool:
    """Whether each row says that it is a page view, and no column could be their count."""
    layout = frame.source.layout
    named = any(meaning_of(c.heading, c.values) == EVENT for c in frame.watched.values())
    return named and not any(map(layout.is_numeric, layout.unused))


def _for_each_placement(rows: TrafficRows) -> TrafficRows:
    """Give the rows that name no placement to each of those chosen."""
    segments, codes = rows.audience.segments, rows.audience.codes
    unnamed = np.flatnonzero(np.array([PLACEMENT not in segment for segment in segments])[codes])
    names = rows.chosen or ("",)
    places = np.concatenate([np.arange(len(codes)), *[unnamed] * (len(names) - 1)])
    copy = np.repeat(np.arange(len(names)), [len(codes), *[len(unnamed)] * (len(names) - 1)])
    first, placed = groups([copy, codes[places]])
    pairs = zip(copy[first].tolist(), codes[places[first]].tolist(), strict=True)
    audience = RowSegments([{PLACEMENT: names[n]} | segments[code] for n, code in pairs], placed)
    return replace(
        rows,
        when=rows.when.select(places),
        audience=audience,
        views=rows.views[places],
        copies=len(places) - len(codes),
    )


def _slots(text: str) -> int:
    if not (text[:1].isdigit() and 1 <= (slots := read_count(text)) <= MAX_SLOTS):
        raise Refusal(f"A placement has 1 to {MAX_SLOTS} slots.")
    return slots


def _slots_by_placement(
    frame: Frame, audience: RowSegments, chosen: list[str]
) -> dict[str, int | None]:
    given, column = frame.source.options.slots, frame.roles.get("slots")
    names = [[s[PLACEMENT]] if PLACEMENT in s else chosen for s in audience.segments]
    slots: dict[str, int | None] = {name: given for some in names for name in some}
    if column and given is None:
        counts = column.per_row(column.parse_filled(_slots, 0, frame.remarks))
        for row in sorted(groups([audience.codes, counts])[0].tolist()):
            count = int(counts[row])
            for name in names[audience.codes[row]]:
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
