"""Past traffic, as the forecast takes it."""

from dataclasses import dataclass

from engine.arrays import Bools, Floats, Ints

UNRECORDED = -1


class NoHistory(ValueError):
    """There is too little past traffic for what was asked."""


@dataclass(frozen=True)
class History:
    """Rows of page views, in any order. Rows that share a key add up.

    A row covers the hours from `first_hour` up to `first_hour + hours` of `day`, an ordinal in
    the publisher's zone. `segment` indexes `attributes`, which has a row of value codes for each
    segment: the placement first, and `UNRECORDED` where an attribute was not recorded.
    """

    day: Ints
    first_hour: Ints
    hours: Ints
    segment: Ints
    views: Floats
    attributes: Ints

    def select(self, rows: Bools) -> "History":
        return History(
            self.day[rows],
            self.first_hour[rows],
            self.hours[rows],
            self.segment[rows],
            self.views[rows],
            self.attributes,
        )
