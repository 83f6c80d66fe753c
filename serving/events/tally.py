"""Counts that a process gathers in memory and passes on every second."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Self

from campaigns.names import DEVICE
from inventory.traffic.rendering import PERIOD
from inventory.traffic.value_visits import NO_COUNT
from serving.decision.slots import Moment, Slot
from serving.decision.visitor import Visitor
from serving.events.tokens import HOUSE, Ticket

#: Visitors can send any values they like, so only this many different ones are noted at a time.
MAX_UNKNOWN = 500

_COUNTERS = (
    "views",
    "fill",
    "ignored",
    "unknown",
    "ads",
    "layouts",
    "visitors",
    "runs",
    "audience",
)
# A page may pass anything, but IP and e-mail addresses are never written down.
_PERSONAL = re.compile(r"\d\.\d{1,3}\.\d{1,3}\.\d|:[\da-f]{0,4}:|\S@\S")


@dataclass
class Tally:
    """Counts of requests, kept in memory until they are spooled.

    Days are ordinals, so that keys are plain JSON.
    """

    #: By day, hour and segment.
    views: Counter[tuple[int, int, str]] = field(default_factory=Counter)
    #: By day, placement name and field of `inventory.models.Fill`.
    fill: Counter[tuple[int, str, str]] = field(default_factory=Counter)
    #: By day, kind and reason.
    ignored: Counter[tuple[int, str, str]] = field(default_factory=Counter)
    #: By attribute and value.
    unknown: Counter[tuple[str, str]] = field(default_factory=Counter)
    overflows: int = 0
    #: The ads handed out: by period, placement name, device, whether it is a house ad, and its id.
    ads: Counter[tuple[int, str, str, bool, int]] = field(default_factory=Counter)
    #: By day and `layout_text`.
    layouts: Counter[tuple[int, str]] = field(default_factory=Counter)
    #: Page views, by day, first segment and the visitor's earlier ones that day, or `NO_COUNT`.
    visitors: Counter[tuple[int, str, int]] = field(default_factory=Counter)
    #: By day and `inventory.traffic.visits.Run`.
    runs: Counter[tuple[int, int, int, int]] = field(default_factory=Counter)
    #: By day, contract id and field of `campaigns.models.AudienceCount`.
    audience: Counter[tuple[int, int, str]] = field(default_factory=Counter)

    def __bool__(self) -> bool:
        return any(getattr(self, name) for name in _COUNTERS)

    def add_views(self, slot: Slot, moment: Moment, served: int, filled: bool, times: int) -> None:
        day, name, fill = moment.day.toordinal(), slot.placement.name, self.fill
        self.views[day, moment.hour, slot.segment] += times
        fill[day, name, "filled" if filled else "unfilled"] += times
        fill[day, name, "slots"] += times * slot.placement.slots
        self.add_slots(slot, moment, times * slot.count, times * served)

    def add_unknown(self, slot: Slot) -> None:
        for pair in slot.unknown:
            if pair in self.unknown or (
                len(self.unknown) < MAX_UNKNOWN and not _PERSONAL.search(pair[1])
            ):
                self.unknown[pair] += 1

    def add_slots(self, slot: Slot, moment: Moment, asked: int, served: int) -> None:
        day, name = moment.day.toordinal(), slot.placement.name
        self.fill[day, name, "asked"] += asked
        self.fill[day, name, "served"] += served

    def add_layout(self, moment: Moment, layout: str, views: int) -> None:
        self.layouts[moment.day.toordinal(), layout] += views

    def add_visit(self, moment: Moment, slot: Slot, visitor: Visitor | None) -> None:
        """Count a page view, with the earlier ones of its visitor if that keeps count."""
        day = moment.day.toordinal()
        self.visitors[day, slot.segment, visitor.views.get(0, 0) if visitor else NO_COUNT] += 1
        for run in visitor.runs() if visitor else ():
            self.runs[day, *run] += 1

    def add_audience(self, moment: Moment, counts: Mapping[tuple[int, str], int]) -> None:
        for (contract, name), count in counts.items():
            self.audience[moment.day.toordinal(), contract, name] += count

    def add_ads(self, ads: Iterable[tuple[Slot, Ticket]]) -> None:
        self.ads.update(
            (
                ticket.issued // PERIOD * PERIOD,
                slot.placement.name,
                slot.values.get(DEVICE, ""),
                ticket.contract_id == HOUSE,
                ticket.ad_id,
            )
            for slot, ticket in ads
        )

    def ignore(self, day: date, kind: str, reason: str, count: int = 1) -> None:
        if count:
            self.ignored[day.toordinal(), kind, reason] += count

    def to_json(self) -> dict[str, Any]:
        rows = {name: [[*k, n] for k, n in getattr(self, name).items()] for name in _COUNTERS}
        return {**rows, "overflows": self.overflows}

    @staticmethod
    def joined(tallies: Sequence[dict[str, Any]]) -> dict[str, Any] | None:
        """Several of what `to_json` wrote as one, for `sum_of` to add up. `None` if it is empty."""
        rows = {name: [row for own in tallies for row in own.get(name, ())] for name in _COUNTERS}
        overflows = sum(own["overflows"] for own in tallies)
        return {**rows, "overflows": overflows} if any(rows.values()) else None

    @classmethod
    def sum_of(cls, tallies: Iterable[dict[str, Any]]) -> Self:
        """Add up what `to_json` wrote, in this release or in one that had fewer counters."""
        total = cls()
        for tally in tallies:
            total.overflows += tally["overflows"]
            for name in _COUNTERS:
                counter = getattr(total, name)
                for *key, count in tally.get(name, ()):
                    counter[tuple(key)] += count
        return total
