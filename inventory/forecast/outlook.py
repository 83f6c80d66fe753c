"""The page views to come, by day and segment."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from campaigns.errors import Refusal
from campaigns.names import BUILT_IN
from campaigns.periods import require_in_order
from campaigns.targeting import Targeting
from campaigns.wording import date_span, long_date
from engine.arrays import Bools, Floats, Ints
from engine.forecast import Spread
from inventory.forecast.reserve import Reserves
from inventory.forecast.segments import Segments, matching_days
from inventory.forecast.wall_hours import hours_gone
from inventory.traffic.history import NO_TRAFFIC


@dataclass(frozen=True)
class TrafficOutlook:
    """The forecast, the publisher's own figures and the adjustments, put together."""

    first_day: date
    #: The last day that anything is known about; before `first_day` if that is none to come.
    horizon: date | None
    segments: Segments
    #: [segments]; identify a segment from one outlook to the next.
    keys: Ints
    #: [days, segments]
    expected: Floats
    #: [days, segments]; what arrives with the publisher's confidence, in a long and broad flight.
    sellable: Floats
    #: [segments, 24]; how the page views of `first_day` spread over its hours.
    hour_shares: Floats
    #: What a seller should know about the grounds of these figures.
    cautions: tuple[str, ...]
    #: Whether any traffic came with its time of day. If not, all hours are taken as equal.
    knows_hours: bool
    #: [days, segments]; where the figures are the publisher's own.
    own: Bools | bool = False
    #: [segments]; where `hour_shares` come from traffic, rather than from an even spread.
    timed: Bools | bool = True
    #: How the traffic strays from the fitted forecast, if there is one.
    spread: Spread | None = None

    @property
    def days(self) -> Ints:
        """[days], as ordinals."""
        return self.first_day.toordinal() + np.arange(len(self.expected))

    def day(self, position: int) -> date:
        return self.first_day + timedelta(days=position)

    def cells(self, start: date, end: date, targeting: Targeting) -> tuple[Bools, Bools]:
        """The days and the segments that match."""
        return matching_days(self.days, start, end, targeting), self.segments.matching(targeting)

    def totals(self, start: date, end: date, targeting: Targeting) -> tuple[int, int]:
        """The expected page views, and those that are sellable as one flight."""
        days, segments = self.cells(start, end, targeting)
        cells, reserve = np.ix_(days, segments), self.reserves(days, segments)
        return round(self.expected[cells].sum()), reserve.sold(round(self.sellable[cells].sum()))

    def reserves(self, days: Bools, segments: Bools, moment: datetime | None = None) -> Reserves:
        """For one flight, or for [flights, days] on [flights, segments], from `moment` on."""
        days, segments = np.atleast_2d(days, segments)
        if self.spread is None:
            return Reserves.of(np.ones(len(days)))
        left = 1.0 if moment is None else self.share_left(moment)
        return Reserves.of(
            self.spread.reserve_factors(self.expected, self.sellable, days, segments, left)
        )

    def share_left(self, moment: datetime) -> Floats:
        """[segments]; how much of the first day's traffic is still to come at `moment`."""
        gone = self.hour_shares @ hours_gone(self.first_day, moment)
        left: Floats = np.where(gone < 1 - 1e-9, 1 - gone, 0.0)
        return left

    def require_traffic(self, start: date, end: date, targeting: Targeting) -> Bools:
        """The segments that match and have traffic on those days. Refuses if there is none."""
        self.require(start, end)
        days, segments = self.cells(start, end, targeting)
        segments &= self.expected[days].any(axis=0)
        if segments.any():
            return segments
        for attribute in sorted(targeting.attributes - {*BUILT_IN}):
            if not self.segments.column(attribute)[0]:
                raise Refusal(
                    f"The traffic data does not record {attribute} yet, so this targeting "
                    "matches nothing. Import traffic that does, or let the tag count for a day.",
                    "targeting",
                )
        raise Refusal(
            f"The forecast matches no traffic on {targeting.describe()} {date_span(start, end)}. "
            "Widen the targeting or change the dates.",
            "targeting",
        )

    def require(self, start: date, end: date) -> None:
        """Refuse days that nothing can be said about."""
        require_in_order(start, end)
        if end < self.first_day:
            raise Refusal(f"{long_date(end)} is past. Choose a later last day.", "end")
        if self.horizon is None:
            raise Refusal(NO_TRAFFIC)
        if self.horizon < self.first_day:
            raise Refusal(
                f"The traffic data is too old: its forecast horizon was {long_date(self.horizon)}. "
                "Import recent traffic, or type the page views of an ordinary day."
            )
        if end > self.horizon:
            raise Refusal(
                f"The forecast horizon is {long_date(self.horizon)}. Choose an earlier last day, "
                "or import your own forecast for the days after it.",
                "end",
            )
