"""Segments, and the clusters that a schedule makes of them, put into words."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from django.utils.text import capfirst

from campaigns.names import DAYPART, DEVICE, DEVICES, OTHER, PLACEMENT
from campaigns.targeting import Clause, Targeting
from campaigns.wording import listed
from desk.figures import counted
from engine.arrays import Bools, Floats, Ints
from inventory.forecast.segments import Segments, Values

#: A group that takes more phrases than this to describe is cut short.
MAX_PHRASES = 3
NOT_RECORDED = "not recorded"

_TIMES = {name: f"in the {name}" for name in ("morning", "afternoon", "evening")} | {
    "night": "at night"
}


@dataclass(frozen=True)
class Description:
    #: Each matches members only, the one with the busiest member first.
    phrases: list[Targeting]
    #: The members that no phrase matches.
    left_out: int
    #: Values that say nothing without their attribute's name.
    unclear: frozenset[str]

    def __str__(self) -> str:
        return self.words() or "The whole site"

    def words(self) -> str:
        """`Sidebar: section news, not on mobile; or at night`. Empty if it is all there is.

        What all phrases share comes first.
        """
        first, *others = self.phrases
        shared = [c for c in first.clauses if others and all(c in p.clauses for p in others)]
        own = [[c for c in phrase.clauses if c not in shared] for phrase in self.phrases]
        words = "; or ".join(_in_words(clauses, self.unclear) for clauses in own)
        if shared:
            words = f"{_in_words(shared, self.unclear)}: {words}"
        if self.left_out:
            words += f"; and {counted(self.left_out, 'more segment')}"
        return capfirst(words)


def segment_in_words(values: Values) -> str:
    """`Section sports, on mobile, in the evening`."""
    clauses = (Clause(name, frozenset([values[name]]), False) for name in _in_order(values))
    return capfirst(_in_words(clauses, frozenset({OTHER})))


def _in_words(clauses: Iterable[Clause], unclear: frozenset[str]) -> str:
    """Where, then what, then on which device, then when."""
    order = {PLACEMENT: 0, DEVICE: 2, DAYPART: 3}
    ordered = sorted(clauses, key=lambda clause: order.get(clause.attribute, 1))
    return ", ".join(_phrase(clause, unclear) for clause in ordered)


def _phrase(clause: Clause, unclear: frozenset[str]) -> str:
    values, negation = sorted(clause.values), "not " * clause.excluded
    if clause.attribute == PLACEMENT and not clause.values & unclear:
        return negation + listed(values, "or")
    if clause.attribute == DEVICE and clause.values <= {*DEVICES}:
        return f"{negation}on {listed(values, 'or')}"
    if clause.attribute == DAYPART and clause.values <= _TIMES.keys():
        return negation + listed([_TIMES[value] for value in values], "or")
    return clause.describe()


def attributes_of(segments: Segments) -> list[str]:
    """The attributes that the segments have, the placement first and the daypart last."""
    return _in_order({name for values in segments.values for name in values})


def segment_label(values: Values) -> str:
    """`sidebar · mobile · sports · evening`. A bare "other" would not say of what."""
    words = (
        f"{OTHER} {name.replace('_', ' ')}" if values[name] == OTHER else values[name]
        for name in _in_order(values)
    )
    return " · ".join(words) or NOT_RECORDED


def _in_order(attributes: Iterable[str]) -> list[str]:
    return sorted(attributes, key=lambda name: (name != PLACEMENT, name == DAYPART, name))


class Describer:
    """Describes sets of segments that have traffic. Segments with none may fall on either side."""

    def __init__(self, segments: Segments, traffic: Floats) -> None:
        self._traffic = traffic
        self._names: dict[str, list[str]] = {}
        self._codes: dict[str, Ints] = {}
        for attribute in attributes_of(segments):
            names, codes = segments.column(attribute)
            self._names[attribute], self._codes[attribute] = [NOT_RECORDED, *names], codes + 1
        uses = Counter(name for names in self._names.values() for name in names)
        self._unclear = frozenset(
            {OTHER, NOT_RECORDED, "yes", "no", "true", "false"}
            | {name for name, count in uses.items() if count > 1 or not name[:1].isalpha()}
        )

    def describe(self, members: Bools) -> Description:
        """Cover the members greedily, growing each phrase from the busiest one that is left."""
        live = self._traffic > 0
        left, outsiders = members & live, ~members & live
        phrases: list[Targeting] = []
        while left.any() and len(phrases) < MAX_PHRASES:
            rules = self._grown(int(np.argmax(self._traffic * left)), outsiders)
            matched = self._matching(rules) & live
            phrases.append(Targeting(tuple(self._clause(a, matched) for a in rules)))
            left &= ~matched
        return Description(phrases, int(left.sum()), self._unclear)

    def _grown(self, seed: int, outsiders: Bools) -> dict[str, Bools]:
        """By attribute, the values allowed. Attributes that keep nobody out are dropped."""
        rules = {a: np.arange(len(self._names[a])) == c[seed] for a, c in self._codes.items()}
        for attribute in reversed(self._codes):
            if not (self._matching(rules, but=attribute) & outsiders).any():
                del rules[attribute]
        for attribute in rules:
            intruders = self._matching(rules, but=attribute) & outsiders
            rules[attribute] = ~self._present(attribute, intruders)
        return rules

    def _clause(self, attribute: str, matched: Bools) -> Clause:
        """Name the values that are in or those that are out, whichever are fewer."""
        inside = self._present(attribute, matched)
        outside = self._present(attribute, self._traffic > 0) & ~inside
        excluded = bool(outside.sum() < inside.sum())
        named = np.flatnonzero(outside if excluded else inside)
        return Clause(attribute, frozenset(self._names[attribute][n] for n in named), excluded)

    def _present(self, attribute: str, among: Bools) -> Bools:
        return np.bincount(self._codes[attribute][among], minlength=len(self._names[attribute])) > 0

    def _matching(self, rules: dict[str, Bools], but: str = "") -> Bools:
        matched = np.ones(len(self._traffic), dtype=bool)
        for attribute, allowed in rules.items():
            if attribute != but:
                matched &= allowed[self._codes[attribute]]
        return matched
