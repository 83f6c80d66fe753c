"""The segments that traffic really has, in the order of the engine's arrays."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cached_property

import numpy as np

from campaigns.names import WEEKDAY, WEEKDAYS
from campaigns.targeting import Clause, Targeting
from engine.arrays import Bools, Floats, Ints

Values = Mapping[str, str]


class Segments:
    """The segments of an outlook, and which of them some targeting matches.

    Each segment is a placement, a daypart and the attribute values recorded with them.

    A segment that did not record an attribute meets no rule on it, not even an exclusion: nobody
    knows how much of it is `device!=mobile`, so none of it is sold as such.
    """

    def __init__(self, values: Sequence[Values]) -> None:
        self.values = values
        self._columns: dict[str, tuple[list[str], Ints]] = {}
        self._indexes: dict[tuple[frozenset[str], ...], dict[tuple[str, ...], list[int]]] = {}

    def __len__(self) -> int:
        return len(self.values)

    def column(self, attribute: str) -> tuple[list[str], Ints]:
        """The attribute's values, and each segment's place among them (-1: not recorded)."""
        if attribute not in self._columns:
            names = sorted({v[attribute] for v in self.values if attribute in v})
            places: dict[str | None, int] = {name: place for place, name in enumerate(names)}
            codes = [places.get(v.get(attribute), -1) for v in self.values]
            self._columns[attribute] = names, np.array(codes, dtype=np.int64)
        return self._columns[attribute]

    def busiest_first(self, traffic: Floats, attribute: str) -> list[str]:
        """The attribute's values that have any of `traffic`. Weekdays keep their order."""
        if attribute == WEEKDAY:
            return list(WEEKDAYS)
        names, codes = self.column(attribute)
        totals = np.bincount(codes + 1, traffic, len(names) + 1)[1:]
        return [names[n] for n in np.argsort(-totals, kind="stable") if totals[n] > 0]

    def matching(self, targeting: Targeting) -> Bools:
        """[segments]; those that `targeting` allows.

        Weekdays belong to days, not segments: see `matching_days`.
        """
        matched = np.ones(len(self), dtype=bool)
        for clause in targeting.clauses:
            if clause.attribute != WEEKDAY:
                matched &= self._allowed(clause)
        return matched

    def overlapping(self, values: Values) -> list[int]:
        """The segments that agree with `values` on every attribute that both have."""
        found: list[int] = []
        for recorded, members in self._by_attributes.items():
            shared = recorded.intersection(values)
            names = sorted(shared)
            if (recorded, shared) not in self._indexes:
                index = self._indexes[recorded, shared] = {}
                for member in members:
                    key = tuple(self.values[member][name] for name in names)
                    index.setdefault(key, []).append(member)
            found += self._indexes[recorded, shared].get(tuple(values[name] for name in names), [])
        return found

    @cached_property
    def _by_attributes(self) -> dict[frozenset[str], list[int]]:
        groups = defaultdict(list)
        for position, values in enumerate(self.values):
            groups[frozenset(values)].append(position)
        return groups

    def _allowed(self, clause: Clause) -> Bools:
        names, codes = self.column(clause.attribute)
        allowed: Bools = np.array([*map(clause.allows, names), False])[codes]
        return allowed


def matching_days(days: Ints, start: date, end: date, targeting: Targeting) -> Bools:
    """Which of `days`, given as ordinals, lie in the flight and on a targeted weekday."""
    matched: Bools = np.array(targeting.weekdays)[(days - 1) % 7]  # Day 1 was a Monday.
    return matched & (start.toordinal() <= days) & (days <= end.toordinal())
