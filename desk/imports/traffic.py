"""Imports page views: history, or the publisher's own forecast."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np

from campaigns.locks import INVENTORY, locked
from campaigns.models import Placement
from campaigns.names import PLACEMENT
from campaigns.validation import validate
from campaigns.wording import date_span
from desk.imports.adoption import adopt_values, stored_segments
from desk.imports.comparison import compare_with_site, warn_if_too_old
from desk.imports.pageviews import TrafficRows, read_pageviews
from desk.imports.reader.columns import Progress
from desk.imports.reader.frame import SourceFile
from desk.imports.reader.grouping import summed_rows
from desk.imports.reader.remarks import Remarks, counted, quoted
from desk.imports.summary import PREVIEW_ROWS, ImportSummary, TrafficPreview, all_or_nothing
from engine.arrays import Ints
from inventory.booking.changes import save_checked
from inventory.models import Traffic
from inventory.traffic import Views, replace_traffic


def import_traffic(source: SourceFile, dry_run: bool, progress: Progress) -> ImportSummary:
    rows, remarks = read_pageviews(source, progress), source.remarks
    forecast = source.options.as_forecast
    daily = _daily_by_placement(rows)
    with all_or_nothing(dry_run), locked(INVENTORY):
        usual = compare_with_site(daily, remarks)
        warn_if_too_old(daily, remarks)
        placements = _placements({name: rows.slots[name] for name in daily}, remarks)
        adopt_values(rows.audience.values(), remarks)
        segments = stored_segments(rows.audience)
        replaced = replace_traffic(
            Traffic.Source.FORECAST if forecast else Traffic.Source.IMPORTED,
            {placements[name]: days for name, days in daily.items()},
            () if dry_run else _views(rows, segments),
        )
    if replaced:
        remarks.note(f"This replaces {counted(replaced, 'page view')} imported for the same days.")
    own = rows.views[rows.own]
    series = _by_day(rows.when.day[rows.own], own)
    days, total = list(series), int(own.sum()) - rows.estimated
    count, several = len(own) - rows.estimated_rows, len(rows.chosen) > 1
    if usual and rows.copies:
        usual = round(usual * own.sum() / rows.views.sum())
    preview = TrafficPreview(series, usual, rows.chosen)
    return ImportSummary(
        source,
        f"{'a forecast of ' if forecast else ''}{counted(total, 'page view')} "
        f"{date_span(days[0], days[-1])} ({counted(len(days), 'day')}, {counted(count, 'row')})"
        + (f", for each of {quoted(rows.chosen)}" if several else ""),
        {
            "rows": count,
            "pageviews": total,
            "first_date": days[0],
            "last_date": days[-1],
            "days": len(days),
            "segments": len(rows.audience.segments),
            "placements": sorted(placements),
            "replaced": replaced,
            "estimated": rows.estimated,
            "average_day": preview.average_day,
        },
        [
            ["When", "Segment", "Page views"],
            *(
                [rows.when.describe(row), rows.audience.describe(row), f"{views:,}"]
                for row, views in enumerate(own[:PREVIEW_ROWS].tolist())
            ),
        ],
        dry_run,
        preview,
    )


def _placements(slots: Mapping[str, int | None], remarks: Remarks) -> dict[str, int]:
    """Create or change the placements, and return their ids."""
    placements = {placement.name: placement for placement in Placement.objects.all()}
    if new := sorted(slots.keys() - placements.keys()):
        remarks.note(f"New placement{'s' if len(new) > 1 else ''}: {quoted(new)}.")
    for name, count in slots.items():
        placement = placements.setdefault(name, Placement(name=name, slots=count or 1))
        if placement.pk is None:
            validate(placement)
            placement.save()
        elif count and count != placement.slots:
            remarks.note(f"“{name}” goes from {placement.slots} to {counted(count, 'slot')}.")
            placement.slots = count
            save_checked(placement)
    return {name: placements[name].pk for name in slots}


def _daily_by_placement(rows: TrafficRows) -> dict[str, dict[date, int]]:
    names, codes = np.unique([s[PLACEMENT] for s in rows.audience.segments], return_inverse=True)
    daily: dict[str, dict[date, int]] = {name: {} for name in names.tolist()}
    for code, day, views in summed_rows([codes[rows.audience.codes], rows.when.day], [rows.views]):
        daily[names[code]][date.fromordinal(day)] = views
    return daily


def _by_day(days: Ints, views: Ints) -> dict[date, int]:
    return {date.fromordinal(day): total for day, total in summed_rows([days], [views])}


def _views(rows: TrafficRows, segments: Ints) -> Iterator[Views]:
    when = rows.when
    keys = [when.day, when.start, when.stop - when.start, segments]
    return (Views(date.fromordinal(day), *rest) for day, *rest in summed_rows(keys, [rows.views]))
