"""The day and hours of each row, from whichever columns hold them."""

from dataclasses import dataclass
from datetime import date, tzinfo
from typing import Self

import numpy as np

from campaigns.dayparts import HOURS, Dayparts
from campaigns.errors import Refusal
from campaigns.names import attribute_value
from campaigns.wording import long_date, suggestion
from desk.imports.reader.dates import read_hours
from desk.imports.reader.frame import Frame
from desk.imports.reader.remarks import counted
from desk.imports.reader.times import UNKNOWN, Times, date_order, read_times, stated_period
from engine.arrays import Bools, Ints

WHOLE_DAY = range(HOURS)


@dataclass(frozen=True)
class RowPeriods:
    """The day and hours of each row.

    A row covers the hours from `start` up to `stop` of its `day`, an ordinal or `UNKNOWN`.
    """

    day: Ints
    start: Ints
    stop: Ints
    #: Whether the rows look like single events, rather than sums.
    is_log: bool

    @property
    def days(self) -> list[date]:
        return [date.fromordinal(day) for day in np.unique(self.day).tolist() if day != UNKNOWN]

    def select(self, rows: Bools | Ints) -> Self:
        return type(self)(self.day[rows], self.start[rows], self.stop[rows], self.is_log)

    def describe(self, row: int) -> str:
        """A row's period in words: `3 May 2027` or `3 May 2027, 14:00-15:00`."""
        day, hours = int(self.day[row]), range(self.start[row], self.stop[row])
        text = "no date" if day == UNKNOWN else long_date(date.fromordinal(day))
        return text if hours == WHOLE_DAY else f"{text}, {hours_text(hours)}"


def hours_text(hours: range) -> str:
    return f"{hours.start:02}:00-{hours.stop:02}:00"


def read_when(frame: Frame, zone: tzinfo, dayparts: Dayparts, optional: bool = False) -> RowPeriods:
    """The day and hours that each row covers.

    The finest column decides: the time in the date, then the hour, then the daypart.
    """
    remarks, unknown = frame.remarks, np.full(len(frame.rows), UNKNOWN)
    times = Times(unknown, unknown, to_the_second=False)
    if column := frame.roles.get("date"):
        period = stated_period(frame.source.table.comments)
        order = frame.source.options.date_order or date_order(column.values, period, remarks)
        times = read_times(column, order, period, zone, remarks, optional)
    start = np.where(times.hour == UNKNOWN, 0, times.hour)
    stop = np.where(times.hour == UNKNOWN, HOURS, times.hour + 1)
    is_log = times.to_the_second
    for role, read in (("hour", read_hours), ("daypart", lambda text: _daypart(text, dayparts))):
        if column := frame.roles.get(role):
            spans = column.parse_filled(read, WHOLE_DAY, remarks)
            first, last = (
                column.per_row([getattr(s, e) for s in spans]) for e in ("start", "stop")
            )
            if differing := int(((start >= last) | (stop <= first)).sum()):
                remarks.note(
                    f"In {counted(differing, 'row')}, the {role} does not agree with the time in "
                    "another column. That time was used."
                )
            unsaid = stop - start == HOURS
            start, stop = np.where(unsaid, first, start), np.where(unsaid, last, stop)
            is_log |= len({value[-2:] for value in column.values if value.count(":") == 2}) > 2
    return RowPeriods(times.day, start, stop, is_log)


def _daypart(text: str, dayparts: Dayparts) -> range:
    name = attribute_value(text)
    if name not in dayparts.names:
        raise Refusal(f"There is no such daypart. {suggestion(name[:100], dayparts.names)}")
    return dayparts.hours(name)
