"""The named parts of the publisher's day."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from django.core.exceptions import ValidationError

from campaigns.names import MAX_VALUE_LENGTH, attribute_value

HOURS = 24


def default_starts() -> dict[str, int]:
    return {"night": 0, "morning": 6, "afternoon": 12, "evening": 18}


def validate_starts(starts: object) -> None:
    """Check a mapping from each daypart's name to its first hour."""
    if not isinstance(starts, dict) or not starts:
        raise ValidationError("Give at least one daypart, with the hour it starts.")
    for name, hour in starts.items():
        if not name or name != attribute_value(name) or len(name) > MAX_VALUE_LENGTH:
            raise ValidationError(f"“{name}” cannot name a daypart: use lower-case words.")
        if type(hour) is not int or not 0 <= hour < HOURS:
            raise ValidationError(f"“{name}” must start at a whole hour from 0 to 23.")
    if len(set(starts.values())) < len(starts):
        raise ValidationError("Two dayparts start at the same hour.")
    if 0 not in starts.values():
        raise ValidationError("One daypart must start at hour 0.")


@dataclass(frozen=True)
class Dayparts:
    """Dayparts in the order of the day. Each lasts until the next one starts."""

    names: tuple[str, ...]
    starts: tuple[int, ...]

    @classmethod
    def of(cls, starts: Mapping[str, int]) -> Self:
        names = tuple(sorted(starts, key=starts.__getitem__))
        return cls(names, tuple(starts[name] for name in names))

    def at(self, hour: int) -> str:
        return self.names[sum(start <= hour for start in self.starts) - 1]

    def hours(self, name: str) -> range:
        position = self.names.index(name)
        return range(self.starts[position], (*self.starts, HOURS)[position + 1])
