"""Past traffic, as the forecast takes it."""

from dataclasses import dataclass, replace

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
    `awaited` marks the segments of placements that have yet to report, and so have not stopped.
    """

    day: Ints
    first_hour: Ints
    hours: Ints
    segment: Ints
    views: Floats
    attributes: Ints
    awaited: Bools | None = None

    def select(self, rows: Bools) -> "History":
        columns = ("day", "first_hour", "hours", "segment", "views")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})
