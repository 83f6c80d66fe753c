"""Reads and checks the rows of a delivery file."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Placement, Preferences
from campaigns.names import PLACEMENT
from campaigns.wording import suggestion
from desk.imports.matching import ContractMatches, match_contracts
from desk.imports.reader.audience import RowSegments, read_audience, read_name
from desk.imports.reader.cells import narrow
from desk.imports.reader.frame import Frame
from desk.imports.reader.headings import CLICK_FLAGS, folded
from desk.imports.reader.numbers import decimal_mark, read_count
from desk.imports.reader.when import RowPeriods, read_when
from engine.arrays import Ints

_FLAGS = {"": 0, "false": 0, "no": 0, "true": 1, "yes": 1}


@dataclass(frozen=True)
class DeliveryRows:
    when: RowPeriods
    audience: RowSegments
    contracts: ContractMatches
    impressions: Ints
    clicks: Ints


def read_impressions(frame: Frame) -> DeliveryRows:
    remarks, dayparts = frame.remarks, Preferences.load().dayparts
    when = read_when(frame, clock.zone(), dayparts, optional=True)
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
    create, advertisers = frame.source.options.create_contracts, frame.roles.get("advertiser")
    contracts = match_contracts(frame.roles["contract"], create, remarks, advertisers)
    remarks.refuse_problems()
    return DeliveryRows(when, audience, contracts, impressions, clicks)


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
