"""Imports impressions and clicks that another ad server counted."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from django.db.models import Q
from django.utils import timezone

from campaigns import clock
from campaigns.delivery import add_delivery, remove_delivery
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract, Delivery, Placement, Preferences
from campaigns.names import PLACEMENT
from campaigns.segments import segment_ids, segment_key
from campaigns.wording import date_span, suggestion
from desk.imports.adoption import adopt_values
from desk.imports.matching import Matches, match_contracts, save_drafts
from desk.imports.reader.audience import Audience, read_audience, read_name
from desk.imports.reader.cells import narrow
from desk.imports.reader.columns import Progress
from desk.imports.reader.frame import Frame, Source
from desk.imports.reader.grouping import groups, sums
from desk.imports.reader.headings import CLICK_FLAGS, folded
from desk.imports.reader.numbers import decimal_mark, read_count
from desk.imports.reader.remarks import counted, quoted
from desk.imports.reader.times import UNKNOWN
from desk.imports.reader.when import When, read_when
from desk.imports.summary import PREVIEW_ROWS, Summary, all_or_nothing
from engine.arrays import Ints

_FLAGS = {"": 0, "false": 0, "no": 0, "true": 1, "yes": 1}
_BATCH = 20_000


@dataclass(frozen=True)
class _Rows:
    when: When
    audience: Audience
    contracts: Matches
    impressions: Ints
    clicks: Ints


def import_delivery(source: Source, dry_run: bool, progress: Progress) -> Summary:
    source.require("contract", "clicks")
    frame = Frame.load(source, progress)
    rows = _read(frame)
    shown, clicked = int(rows.impressions.sum()), int(rows.clicks.sum())
    frame.check_total(shown)
    contracts = rows.contracts.contracts
    with all_or_nothing(dry_run), locked(INVENTORY):
        adopt_values(rows.audience.values(), frame.remarks)
        save_drafts(rows.contracts, rows.when.day, rows.impressions, frame.remarks)
        _note_goals(frame, rows, contracts)
        replaced = _replaced(rows, contracts)
        if replaced:
            frame.remarks.note("This replaces what was imported for the same contracts and days.")
        if not dry_run:
            for start in range(0, len(replaced), _BATCH):
                remove_delivery(Delivery.objects.filter(pk__in=replaced[start : start + _BATCH]))
            _store(rows, contracts)
    days = rows.when.days
    return Summary(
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


def _read(frame: Frame) -> _Rows:
    remarks, dayparts = frame.remarks, Preferences.load().dayparts
    when = read_when(frame, timezone.get_default_timezone(), dayparts, optional=True)
    if dates := frame.roles.get("date"):
        # A day's grace, for a report made in a zone ahead of the publisher's.
        late = when.day > (clock.today() + timedelta(days=1)).toordinal()
        dates.blame(late, lambda _: "This day is still to come.", remarks)
    column = frame.roles["clicks"]
    if "impressions" in frame.roles:
        impressions = frame.counts("impressions")
    else:
        flagged = folded(column.heading) in CLICK_FLAGS
        if not (flagged or when.is_log or frame.source.options.count_rows):
            frame.source.require("impressions")
        remarks.note("Each row was counted as one impression.")
        impressions = np.ones(len(frame.rows), dtype=np.int64)
    unreadable = remarks.problem_count
    mark = decimal_mark(column.values)
    clicks = column.per_row(column.parse(lambda value: _clicks(value, mark), 0, remarks))
    if not unreadable:
        column.blame(
            clicks > impressions, lambda _: "There are more clicks than impressions.", remarks
        )
    audience = read_audience(frame, "")
    _check_placements(frame)
    contracts = match_contracts(
        frame.roles["contract"], frame.source.options.create_contracts, remarks
    )
    remarks.refuse_problems()
    return _Rows(when, audience, contracts, impressions, clicks)


def _clicks(value: str, mark: str) -> int:
    flag = _FLAGS.get(narrow(value).lower())
    return read_count(value, mark) if flag is None else flag


def _check_placements(frame: Frame) -> None:
    known = set(Placement.objects.values_list("name", flat=True))

    def check(value: str) -> None:
        name = read_name(value)
        if name and name not in known:
            raise Refusal(f"There is no such placement. {suggestion(name, known)}")

    if column := frame.roles.get(PLACEMENT):
        column.parse(check, None, frame.remarks)


def _note_goals(frame: Frame, rows: _Rows, contracts: list[Contract]) -> None:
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


def _replaced(rows: _Rows, contracts: list[Contract]) -> list[int]:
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


def _store(rows: _Rows, contracts: list[Contract]) -> None:
    keys = [segment_key(segment) for segment in rows.audience.segments]
    ids = segment_ids(keys)
    dayparts = Preferences.load().dayparts
    first_part, last_part = np.searchsorted(
        dayparts.starts, [rows.when.start, rows.when.stop - 1], "right"
    )
    parts = np.where(first_part == last_part, first_part, 0)
    names = ["", *dayparts.names]
    columns = [rows.when.day, rows.contracts.codes, parts, rows.audience.codes]
    first, group = groups(columns)
    table = np.column_stack(
        [*(c[first] for c in columns), sums(group, rows.impressions), sums(group, rows.clicks)]
    )
    for start in range(0, len(table), _BATCH):
        batch = table[start : start + _BATCH].tolist()
        add_delivery(
            [
                Delivery(
                    contract_id=contracts[contract].pk,
                    date=None if day == UNKNOWN else date.fromordinal(day),
                    daypart=names[daypart],
                    segment_id=ids[keys[segment]],
                    source=Delivery.Source.IMPORTED,
                    impressions=impressions,
                    clicks=clicks,
                )
                for day, contract, daypart, segment, impressions, clicks in batch
            ]
        )


def _preview(rows: _Rows) -> list[list[str]]:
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
