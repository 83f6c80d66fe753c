"""Picks the sponsors of each page, by a running count along the lots that booking took out."""

from bisect import bisect
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import accumulate
from random import Random

from campaigns.names import DAYPART, PLACEMENT
from engine.sponsorship import WHOLE, Lot, Sponsor, draw_lots
from inventory.availability.sponsors import sponsors_of_page
from serving.decision.even_draws import EvenDraws
from serving.decision.slots import Moment, Slot
from serving.decision.snapshot import Snapshot

_MOST_REMEMBERED = 20_000


@dataclass(frozen=True)
class Line:
    """The lots of the pages that have the same attribute values."""

    sponsors: tuple[Sponsor, ...]
    lots: list[Lot]
    ends: list[int]

    @classmethod
    def of(cls, snapshot: Snapshot, slots: Sequence[Slot], moment: Moment) -> "Line":
        """The line of a page that has `slots`."""
        day, active = moment.day, [p for p in snapshot.placements.values() if p.active]
        running = [
            own
            for own in snapshot.deals.sponsorships.values()
            if own.enquiry.start <= day <= own.enquiry.end
            and own.enquiry.targeting.weekdays[day.weekday()]
        ]
        page = {name: v for name, v in slots[0].values.items() if name != PLACEMENT}
        known = [slot.values for slot in slots]
        sponsors = sponsors_of_page(running, active, page | {DAYPART: moment.daypart}, known)
        lots = draw_lots(sponsors, {placement.name: placement.slots for placement in active})
        return cls(sponsors, lots, list(accumulate(lot.length for lot in lots)))

    def at(self, place: int) -> Lot:
        return self.lots[bisect(self.ends, place)]

    def place_of(self, shown: Collection[int]) -> int | None:
        """A place on a lot that has the sponsors among `shown`, if there are any."""
        wanted = {sponsor for sponsor in self.sponsors if sponsor.key in shown}
        found = (
            end - 1
            for end, lot in zip(self.ends, self.lots, strict=True)
            if wanted <= {*lot.sponsors}
        )
        return next(found, None) if wanted else None


class LotCounters:
    """One process's place on each line. Threads must take turns."""

    def __init__(self, rng: Random) -> None:
        self._rng = rng
        self._lines: dict[object, Line] = {}
        self._snapshot: Snapshot | None = None
        self._places: dict[object, EvenDraws] = {}

    def line(self, snapshot: Snapshot, slots: Sequence[Slot], moment: Moment) -> Line:
        if snapshot is not self._snapshot or len(self._lines) >= _MOST_REMEMBERED:
            self._snapshot, self._lines = snapshot, {}
        key = moment.day, moment.daypart, *[slot.segment for slot in slots]
        if key not in self._lines:
            self._lines[key] = Line.of(snapshot, slots, moment)
        return self._lines[key]

    def next_place(self, line: Line, matched: Collection[int], *, counted: bool) -> int:
        """The place of the next page on which the sponsors with the ids `matched` have a slot."""
        if len(self._places) >= _MOST_REMEMBERED:
            self._places = {}
        key = line.sponsors, frozenset(matched), counted
        if key not in self._places:
            self._places[key] = EvenDraws(self._rng)
        return int(self._places[key].random() * WHOLE)
