"""What only a whole column of dates can tell: the order of day and month, and days or hours."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta, tzinfo

from campaigns.errors import Refusal
from campaigns.wording import long_date
from desk.imports.reader.columns import Column
from desk.imports.reader.dates import (
    day_and_month,
    is_longer_than_a_day,
    is_year_first,
    read_moment,
)
from desk.imports.reader.headings import NTH_DAY, NTH_HOUR, folded
from desk.imports.reader.options import DATE_ORDERS
from desk.imports.reader.remarks import BadFile, Remarks, shown
from engine.arrays import Ints

#: In place of the day of a row with no date, or the hour of one with no time.
UNKNOWN = -1

_TRIED = 20
_ORDER_FLAG = "--date-order dmy or --date-order mdy"
#: `# Start date: 20270503`, in any language, or `# 20270503-20270509`.
_PERIOD = re.compile(r"#(?:[^:：\d]*[:：])?\s*((?:19|20)\d{6})(?:\s*-\s*(\d{8}))?")


@dataclass(frozen=True)
class Times:
    """The ordinal and hour of each row, in the publisher's zone."""

    day: Ints
    hour: Ints
    #: Whether the times go down to seconds, as those of single events do.
    to_the_second: bool


def stated_period(comments: Sequence[str]) -> list[datetime]:
    """The first and last day, from the `#` lines that Google Analytics puts above a table."""
    matches = filter(None, map(_PERIOD.fullmatch, comments))
    try:
        return [read_moment(day, "") for match in matches for day in match.groups() if day][-2:]
    except Refusal:
        return []


def date_order(values: Sequence[str], period: Sequence[datetime], remarks: Remarks) -> str:
    """Whether day or month comes first. Dates that say otherwise will fail as they are read."""
    parts = {value: found for value in values if (found := day_and_month(value))}
    if is_year_first(parts):
        raise BadFile.because(
            f"Dates such as “{shown(next(iter(parts)))}” seem to start with the year. Write it "
            "with four digits, like 2027-03-31."
        )
    day_first = sum(first > 12 >= second for first, _, second in parts.values())
    month_first = sum(second > 12 >= first for first, _, second in parts.values())
    unclear = (
        [
            value
            for value, (first, _, second) in parts.items()
            if first != second and all(_reads(value, order) for order in DATE_ORDERS)
        ]
        if not (day_first or month_first)
        else []
    )
    if not unclear:
        return "dmy" if day_first >= month_first else "mdy"
    if len(period) == 2:
        first, last = (moment.date() for moment in period)
        fitting = [
            order
            for order in DATE_ORDERS
            if all(first <= read_moment(value, order).date() <= last for value in unclear)
        ]
        if len(fitting) == 1:
            return fitting[0]
    example = shown(unclear[0])
    dmy, mdy = (long_date(read_moment(unclear[0], order)) for order in DATE_ORDERS)
    if all(separator == "." for _, separator, _ in parts.values()):
        remarks.note(f"Dates with points were read day first: “{example}” is {dmy}.", _ORDER_FLAG)
        return "dmy"
    raise BadFile.because(
        f"The dates are ambiguous: “{example}” could be {dmy} or {mdy}. Say which comes first.",
        _ORDER_FLAG,
    )


def _reads(value: str, order: str) -> bool:
    try:
        read_moment(value, order)
    except Refusal:
        return False
    return True


def read_times(
    column: Column,
    order: str,
    period: Sequence[datetime],
    zone: tzinfo,
    remarks: Remarks,
    optional: bool = False,
) -> Times:
    if all(map(is_longer_than_a_day, column.values[:_TRIED])) and not _is_counted(column):
        raise BadFile.not_by_day(
            f"The column “{shown(column.heading)}” has weeks, months or years, such as "
            f"“{shown(column.values[0])}”."
        )
    read = _index_reader(column, period) or (lambda value: read_moment(value, order))
    written: list[datetime | None] = (column.parse_filled if optional else column.parse)(
        read, None, remarks
    )
    clock_times = {moment.time().replace(microsecond=0) for moment in written if moment}
    local = written
    # Midnight throughout marks whole days, which no zone should shift.
    if clock_times != {time.min} and any(moment and moment.tzinfo for moment in written):
        local = [m.astimezone(zone) if m and m.tzinfo else m for m in written]
        remarks.note(f"Times with an offset were converted to {zone}.")
    days = [moment.toordinal() if moment else UNKNOWN for moment in local]
    daily = all(moment.time() == time.min for moment in local if moment) or (
        len(clock_times) == 1 and len(set(days)) > 2
    )
    hours = [moment.hour if moment and not daily else UNKNOWN for moment in local]
    to_the_second = len({clock.second for clock in clock_times}) > 1
    return Times(column.per_row(days), column.per_row(hours), to_the_second)


def _index_reader(column: Column, period: Sequence[datetime]) -> Callable[[str], datetime] | None:
    """Reads "Nth day" and its like, which count from the start of the report."""
    if not _is_counted(column):
        return None
    if not period:
        raise BadFile.because(
            f"“{shown(column.heading)}” counts from the start of the report, but the line that "
            "gives it is gone. Put one like “# Start date: 20270131” above the headings."
        )
    step = timedelta(days=1) if folded(column.heading) in NTH_DAY else timedelta(hours=1)

    def read(value: str) -> datetime:
        if not _is_index(value):
            raise Refusal("This is not a number of days or hours since the start of the report.")
        return period[0] + int(value) * step

    return read


def _is_counted(column: Column) -> bool:
    return folded(column.heading) in NTH_DAY + NTH_HOUR and _is_index(column.values[0])


def _is_index(value: str) -> bool:
    return value.isdecimal() and len(value) <= 6 and int(value) < 30_000
