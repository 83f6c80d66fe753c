"""The inventory calendar: sold and free impressions by week and by the values of an attribute."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from campaigns.models import Contract
from campaigns.targeting import Targeting
from desk.dashboards.sold import sold_by_segment, supply_by_day
from desk.dashboards.sponsored import sponsored_days
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import part
from inventory.availability.stock import ImpressionStock

WEEKS = 12


@dataclass(frozen=True)
class CalendarCell:
    """One week of one row, in impressions."""

    enquiry: Enquiry
    sellable: int
    #: As the plan expects them to run.
    sold: int
    #: What a quote for this cell alone would offer. `None` until `Calendar.quoted` has it.
    available: int | None = None
    #: The sponsorships that have some of it, and the days on which any does.
    sponsors: tuple[Contract, ...] = ()
    sponsored_days: int = 0

    @property
    def free(self) -> int | None:
        """What one contract could have while the others run as planned."""
        return None if self.available is None else min(self.available, self.sellable - self.sold)

    @property
    def can_be_freed(self) -> bool:
        """Whether moving other contracts would free clearly more."""
        return (self.available or 0) > 1.02 * (self.free or 0)

    @property
    def sold_share(self) -> float:
        return self.sold / self.sellable if self.sellable else 0.0


@dataclass(frozen=True)
class CalendarRow:
    targeting: Targeting
    cells: list[CalendarCell]


class Calendar:
    """Up to `WEEKS` weeks from Monday, cut off at today and at the forecast horizon."""

    def __init__(self, stock: ImpressionStock, start: date) -> None:
        outlook = stock.outlook
        outlook.require(outlook.first_day, outlook.first_day)
        self._stock = stock
        self._horizon = outlook.day(len(outlook.days) - 1)
        start = min(max(start, outlook.first_day), self._horizon)
        self._monday = start - timedelta(days=start.weekday())
        mondays = (self._monday + timedelta(weeks=n) for n in range(WEEKS))
        self.weeks = [
            (max(monday, outlook.first_day), min(monday + timedelta(days=6), self._horizon))
            for monday in mondays
            if monday <= self._horizon
        ]
        self.first, self.last = self.weeks[0][0], self.weeks[-1][1]
        self._days = slice(self._position(self.first), self._position(self.last) + 1)
        self._supply = supply_by_day(stock, self._days)
        self._sold = sold_by_segment(stock, self._days)

    @property
    def earlier(self) -> date | None:
        """Where the calendar before this one starts, if there is one."""
        today = self._stock.outlook.first_day
        return max(today, self._monday - timedelta(weeks=WEEKS)) if self.first > today else None

    @property
    def later(self) -> date | None:
        return self.last + timedelta(days=1) if self.last < self._horizon else None

    def values(self, attribute: str, within: Targeting) -> list[str]:
        """The attribute's values that have traffic in these weeks, the largest first."""
        segments = self._stock.outlook.segments
        traffic = self._supply.sum(axis=0) * segments.matching(within)
        return segments.busiest_first(traffic, attribute)

    def row(self, targeting: Targeting) -> CalendarRow:
        """One row of the calendar, from the plan alone.

        Quick at any size, because it leaves `available` open.
        """
        days, segments = self._stock.outlook.cells(self.first, self.last, targeting)
        starts = [(first - self.first).days for first, _ in self.weeks]
        sellable, sold = (
            np.add.reduceat((amounts @ segments) * days[self._days], starts).round().tolist()
            for amounts in (self._supply, self._sold)
        )
        cells = []
        for (first, last), supply, taken in zip(self.weeks, sellable, sold, strict=True):
            enquiry = Enquiry(first, last, targeting)
            [whole] = self._stock.for_sale(self._stock.ask(enquiry), int(supply))
            own = sponsored_days(self._stock, first, last, targeting)
            sponsors, dates = tuple(s.contract for s in own), {d for s in own for d in s.days}
            cells.append(
                CalendarCell(enquiry, whole, min(int(taken), whole), None, sponsors, len(dates))
            )
        return CalendarRow(targeting, cells)

    def quoted(self, targeting: Targeting) -> CalendarRow:
        """The row with an exact availability check for each of its cells."""
        return CalendarRow(targeting, [self._quoted(cell) for cell in self.row(targeting).cells])

    def _quoted(self, cell: CalendarCell) -> CalendarCell:
        if not cell.sellable:
            return replace(cell, available=0)
        # As the booking page begins, so that a cell shows no more than it then offers.
        found = part(self._stock, "", replace(cell.enquiry, once_per_page=True))
        # What no contract can give up is sold here, whatever the estimate says.
        immovable = min(found.reachable - found.available, cell.sellable)
        return replace(cell, sold=max(cell.sold, immovable), available=found.available)

    def _position(self, day: date) -> int:
        return (day - self._stock.outlook.first_day).days
