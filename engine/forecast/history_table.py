"""History as a table of whole days."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.forecast import robust
from engine.forecast.history import History, NoHistory
from engine.forecast.hours import QUIET_VIEWS, read_hours

# A day is scaled up from the hours that have rows if they make this share of a usual day.
MIN_COVERED = 0.5
# A placement has stopped once the others have had this many days of traffic without it.
SILENT_DAYS = 14


@dataclass(frozen=True)
class HistoryTable:
    first_day: int
    views: Floats  # [days, segments]; 0 on an unknown day.
    known: Bools  # [days, placements]
    placement: Ints  # [segments], numbered from 0.
    attributes: Ints
    hour_shares: Floats
    awaited: Bools | bool = False  # [placements]: their silence does not mean that they stopped.

    @property
    def last_day(self) -> int:
        return self.first_day + len(self.views) - 1

    def totals(self) -> Floats:
        """Page views as [days, placements]; NaN on an unknown day."""
        totals = robust.add_up(self.views, self.placement, self.known.shape[1])
        return np.where(self.known, totals, np.nan)

    def reported(self) -> Bools:
        """The days that any placement knows."""
        return np.asarray(self.known.any(axis=1))

    def days_since_known(self) -> Ints:
        """For each placement, the days from its last known day to the table's."""
        return np.asarray(self.known[::-1].argmax(axis=0))

    def stopped(self) -> Bools:
        """The placements that no longer have traffic, or never had."""
        reported = np.concatenate([[0], self.reported()[::-1].cumsum()])
        silent = reported[self.days_since_known()] >= SILENT_DAYS
        return np.asarray(silent & ~np.asarray(self.awaited) | ~self.known.any(axis=0))

    def before(self, day: int, length: int) -> "HistoryTable":
        """Up to `length` days that end on the last known day before `day`."""
        end = int(np.flatnonzero(self.known[: day - self.first_day].any(axis=1))[-1]) + 1
        start = max(end - length, 0)
        days = slice(start, end)
        return replace(
            self, first_day=self.first_day + start, views=self.views[days], known=self.known[days]
        )

    def by_placement(self) -> "HistoryTable":
        """The same traffic with one segment for each placement."""
        numbers = np.arange(self.known.shape[1])
        flat = np.full((len(numbers), 24), 1 / 24)
        totals = np.nan_to_num(self.totals())
        return replace(
            self, views=totals, placement=numbers, attributes=numbers[:, None], hour_shares=flat
        )


def tabulate(history: History, before: int, length: int) -> HistoryTable:
    """The last `length` days of the history before the day `before`."""
    usable = (history.day < before) & np.isfinite(history.views) & (history.views >= 0)
    if not usable.any():
        raise NoHistory("There is no traffic history to forecast from.")
    usable &= history.day > history.day[usable].max() - length
    rows = history if usable.all() else history.select(usable)
    first_day = int(rows.day.min())
    rows = replace(rows, day=rows.day - first_day)
    days, segments = int(rows.day.max()) + 1, len(history.attributes)

    placement = np.unique(history.attributes[:, 0], return_inverse=True)[1]
    hours = read_hours(rows, placement, days)
    covered = hours.covered
    # A placement that has only parts of days makes do with the best of them.
    known = (covered > 0) & (covered >= MIN_COVERED * covered.max(axis=0))
    views = robust.tally(rows.day * segments + rows.segment, rows.views, days * segments)
    scale = robust.ratio(known.astype(float), covered)
    views = views.reshape(days, segments) * scale[:, placement]
    awaited = history.awaited is not None and np.bincount(placement, history.awaited) > 0
    table = HistoryTable(
        first_day, views, known, placement, history.attributes, hours.shares, awaited
    )
    return replace(table, known=known | _quiet_days(table, covered > 0))


def _quiet_days(table: HistoryTable, present: Bools) -> Bools:
    """Days when the site has rows and a placement is so small that having none is no surprise."""
    small = robust.median(table.totals()) < QUIET_VIEWS
    started = np.logical_or.accumulate(present, axis=0)
    return np.asarray(small & started & table.reported()[:, None])
