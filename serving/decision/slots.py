"""What a page asks for, checked and put in the site's own words."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple, Self

from campaigns import clock
from campaigns.dayparts import Dayparts
from campaigns.errors import Refusal
from campaigns.models import Placement
from campaigns.names import (
    DAYPART,
    DEFAULT_PLACEMENT,
    MAX_NAME_LENGTH,
    MAX_VALUE_LENGTH,
    OTHER,
    PLACEMENT,
    RESERVED,
    WEEKDAY,
    WEEKDAYS,
    attribute_name,
    attribute_value,
)
from campaigns.segments import key_text, segment_key
from campaigns.wording import suggestion
from serving.decision.snapshot import Snapshot

_name = lru_cache(maxsize=1024)(attribute_name)
_value = lru_cache(maxsize=16384)(attribute_value)


class Moment(NamedTuple):
    """An hour on the publisher's wall clock."""

    day: date
    hour: int
    daypart: str

    @classmethod
    def of(cls, now: datetime, dayparts: Dayparts) -> Self:
        local = clock.local(now)
        return cls(local.date(), local.hour, dayparts.at(local.hour))


@dataclass(slots=True)
class Slot:
    """A request for `count` ads on one placement."""

    placement: Placement
    count: int
    #: The placement and every attribute of the site, each with a listed value or `other`.
    values: dict[str, str]
    #: The same as text, which is the stored segment's key.
    segment: str
    #: The (attribute, value) pairs that it carried and the site does not list.
    unknown: list[tuple[str, str]]

    def request_at(self, moment: Moment) -> dict[str, str]:
        """All that targeting can ask about."""
        return self.values | {DAYPART: moment.daypart, WEEKDAY: WEEKDAYS[moment.day.weekday()]}


def read_slot(
    snapshot: Snapshot, given: Mapping[str, str], detected: Mapping[str, str] | None = None
) -> Slot:
    """The slot that a page asks for.

    `given` are the page's parameters. They win over the attributes `detected` from headers.
    """
    placement = _placement(snapshot, given.get(PLACEMENT, ""))
    values = dict.fromkeys(snapshot.attributes, OTHER)
    unknown = []
    for name, value in (_spelled(detected or {}) | _spelled(given)).items():
        if value in snapshot.attributes.get(name, ()):
            values[name] = value
        elif value != OTHER and len(name) <= MAX_NAME_LENGTH and len(value) <= MAX_VALUE_LENGTH:
            unknown.append((name, value))
    values[PLACEMENT] = placement.name
    count = _count(placement, given.get("count", ""))
    return Slot(placement, count, values, key_text(segment_key(values)), unknown)


def _spelled(parameters: Mapping[str, str]) -> dict[str, str]:
    """The parameters that are attributes, in their one spelling.

    Names that start with _ are not attributes. Text is cut before it can fill a cache.
    """
    spelled = {}
    for typed, text in parameters.items():
        if typed not in RESERVED and not typed.startswith("_"):
            name, value = _name(typed[: 2 * MAX_NAME_LENGTH]), _value(text[: 2 * MAX_VALUE_LENGTH])
            if name and value and name not in RESERVED:
                spelled[name] = value
    return spelled


def _placement(snapshot: Snapshot, typed: str) -> Placement:
    name = _value(typed[: 2 * MAX_VALUE_LENGTH])
    if placement := snapshot.placements.get(name or DEFAULT_PLACEMENT):
        return placement
    fault = f"There is no placement “{name}”." if name else "Name a placement."
    raise Refusal(f"{fault} {suggestion(name, snapshot.placements)}", PLACEMENT)


def _count(placement: Placement, typed: str) -> int:
    if not typed:
        return placement.slots
    if len(typed) < 10 and typed.isdecimal() and 1 <= int(typed) <= placement.slots:
        return int(typed)
    if placement.slots == 1:
        raise Refusal(f"“{placement}” has 1 slot, so count must be 1.", "count")
    raise Refusal(
        f"“{placement}” has {placement.slots} slots, so count must be a whole number "
        f"from 1 to {placement.slots}.",
        "count",
    )
