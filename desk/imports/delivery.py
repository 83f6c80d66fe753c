"""Imports impressions and clicks that another ad server counted."""

from datetime import date

import numpy as np
from django.db.models import Q

from campaigns.delivery import Imported, insert_imported, remove_delivery
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract, Delivery, Preferences
from campaigns.names import PLACEMENT
from campaigns.wording import date_span
from desk.imports.adoption import adopt_values, stored_segments
from desk.imports.impressions import DeliveryRows, read_impressions
from desk.imports.matching import save_drafts
from desk.imports.reader.columns import Progress
from desk.imports.reader.frame import Frame, SourceFile
from desk.imports.reader.grouping import groups, summed_rows
from desk.imports.reader.remarks import counted, quoted
from desk.imports.reader.times import UNKNOWN
from desk.imports.summary import PREVIEW_ROWS, ImportSummary, all_or_nothing
from engine.arrays import Ints

_BATCH = 20_000


def import_delivery(source: SourceFile, dry_run: bool, progress: Progress) -> ImportSummary:
    source.require("contract", "clicks")
    frame = Frame.load(source, progress)
    rows = read_impressions(frame)
    shown, clicked = int(rows.impressions.sum()), int(rows.clicks.sum())
    frame.check_total(shown)
    contracts = rows.contracts.contracts
    with all_or_nothing(dry_run), locked(INVENTORY):
        adopt_values(rows.audience.values(), frame.remarks)
        segments = stored_segments(rows.audience)
        save_drafts(rows.contracts, rows.when.day, rows.impressions, frame.remarks)
        _note_goals(frame, rows, contracts)
        replaced = _replaced(rows, contracts)
        if replaced:
            frame.remarks.note("This replaces what was imported for the same contracts and days.")
        if not dry_run:
            for start in range(0, len(replaced), _BATCH):
                remove_delivery(Delivery.objects.filter(pk__in=replaced[start : start + _BATCH]))
            _store(rows, contracts, segments)
    days = rows.when.days
    return ImportSummary(
        source,
        f"{counted(shown, 'impression')} and {counted(clicked, 'click')} of "
        f"{counted(len(contracts), 'contract')}"
        + (f" {date_span(days[0], days[-1])}" if days else ""),
        {
            "rows": len(frame.rows),
            "impressions": shown,
            "clicks": clicked,
            "contracts": len(contracts),
            "first_date": days[0] if days else None,
            "last_date": days[-1] if days else None,
        },
        _preview(rows),
        dry_run,
    )


def _note_goals(frame: Frame, rows: DeliveryRows, contracts: list[Contract]) -> None:
    day, codes = rows.when.day, rows.contracts.codes
    dated = day != UNKNOWN
    if undated := int((~dated).sum()):
        frame.remarks.note(
            f"With no date, {counted(undated, 'row')} will teach click rates "
            "and count toward no goal."
        )
    start, end = np.array([(c.start.toordinal(), c.end.toordinal()) for c in contracts])[codes].T
    if outside := np.unique(codes[dated & ((day < start) | (day > end))]).tolist():
        names = quoted([contracts[code].name for code in outside])
        frame.remarks.note(f"Some days are outside the flight of {names}. They count all the same.")
    counting = (contracts[code] for code in np.unique(codes[dated]).tolist())
    if both := [contract.name for contract in counting if contract.delivered_elsewhere]:
        frame.remarks.note(
            f"These days add to the impressions already entered as delivered for {quoted(both)}. "
            "If they are the same impressions, lower that figure on the contract."
        )


def _replaced(rows: DeliveryRows, contracts: list[Contract]) -> list[int]:
    """Earlier imports of the same contract and day, unless both name different placements."""
    places: dict[tuple[int, int], set[str | None]] = {}
    keys = [rows.contracts.codes, rows.when.day, rows.audience.codes]
    names = [segment.get(PLACEMENT) for segment in rows.audience.segments]
    first, _ = groups(keys)
    for contract, day, segment in zip(*(key[first].tolist() for key in keys), strict=True):
        places.setdefault((contracts[contract].pk, day), set()).add(names[segment])
    days = rows.when.days
    stored = Delivery.objects.filter(
        Q(date=None) | Q(date__range=(days[0], days[-1])) if days else Q(date=None),
        source=Delivery.Source.IMPORTED,
        contract__in=contracts,
    ).values_list("pk", "contract_id", "date", "segment__placement__name")
    return [
        pk
        for pk, contract, on, place in stored.iterator()
        if (new := places.get((contract, on.toordinal() if on else UNKNOWN)))
        and (place is None or place in new or None in new)
    ]


def _store(rows: DeliveryRows, contracts: list[Contract], segments: Ints) -> None:
    when, dayparts = rows.when, Preferences.load().dayparts
    # Hours that lie in more than one daypart belong to none, which is number 0.
    first, last = np.searchsorted(dayparts.starts, [when.start, when.stop - 1], "right")
    parts, names = np.where(first == last, first, 0), ["", *dayparts.names]
    ids = np.array([contract.pk for contract in contracts])[rows.contracts.codes]
    keys = [when.day, ids, parts, segments]
    insert_imported(
        Imported(None if day == UNKNOWN else date.fromordinal(day), contract, names[part], *rest)
        for day, contract, part, *rest in summed_rows(keys, [rows.impressions, rows.clicks])
    )


def _preview(rows: DeliveryRows) -> list[list[str]]:
    return [
        ["When", "Contract", "Segment", "Impressions", "Clicks"],
        *(
            [
                rows.when.describe(row),
                rows.contracts.contracts[rows.contracts.codes[row]].name,
                rows.audience.describe(row),
                f"{rows.impressions[row]:,}",
                f"{rows.clicks[row]:,}",
            ]
            for row in range(min(PREVIEW_ROWS, len(rows.clicks)))
        ),
    ]
