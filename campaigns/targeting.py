"""Targeting: which requests a contract may be shown on. The paper calls it a constraint."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from campaigns.errors import Refusal
from campaigns.names import OTHER, WEEKDAY, WEEKDAYS, attribute_name, attribute_value
from campaigns.wording import listed

MAX_LENGTH = 10_000

_WEEKDAY_BY_SHORT_NAME = {name[:3]: name for name in WEEKDAYS}


@dataclass(frozen=True)
class Clause:
    """One attribute has one of `values` or, if `excluded`, none of them."""

    attribute: str
    values: frozenset[str]
    excluded: bool = False

    def allows(self, value: str) -> bool:
        return (value in self.values) != self.excluded

    @property
    def label(self) -> str:
        return self.attribute.replace("_", " ")

    def describe(self) -> str:
        values = listed(sorted(self.values), "or")
        return f"{self.label} {'not ' if self.excluded else ''}{values}"

    def __str__(self) -> str:
        return f"{self.attribute}{'!=' if self.excluded else '='}{'|'.join(sorted(self.values))}"


@dataclass(frozen=True)
class Targeting:
    """Clauses that must all hold. With none, it matches everywhere."""

    clauses: tuple[Clause, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read `section=sports|business; device!=mobile`. Only the form is checked here."""
        if len(text) > MAX_LENGTH:
            raise Refusal(f"Targeting can be at most {MAX_LENGTH:,} characters long.", "targeting")
        clauses = (_parse_clause(part) for part in text.split(";") if part.strip())
        return cls(tuple(dict.fromkeys(clauses)))

    @classmethod
    def only(cls, attribute: str, value: str) -> Self:
        return cls((Clause(attribute, frozenset([value])),))

    @property
    def attributes(self) -> set[str]:
        return {clause.attribute for clause in self.clauses}

    @property
    def weekdays(self) -> list[bool]:
        """Whether it allows each weekday, from Monday on."""
        rules = [clause for clause in self.clauses if clause.attribute == WEEKDAY]
        return [all(rule.allows(name) for rule in rules) for name in WEEKDAYS]

    def matches(self, request: Mapping[str, str]) -> bool:
        return not self.failing(request)

    def failing(self, request: Mapping[str, str]) -> list[Clause]:
        """The clauses that keep `request` out."""
        return [c for c in self.clauses if not c.allows(request.get(c.attribute, OTHER))]

    def without(self, clause: Clause) -> Self:
        return type(self)(tuple(c for c in self.clauses if c != clause))

    def describe(self) -> str:
        """The rules in words: `section business or sports, device not mobile`."""
        return ", ".join(clause.describe() for clause in self.clauses) or "the whole site"

    def __and__(self, other: Self) -> Self:
        return type(self)(tuple(dict.fromkeys(self.clauses + other.clauses)))

    def __str__(self) -> str:
        return "; ".join(map(str, self.clauses))


def _parse_clause(text: str) -> Clause:
    left, _, right = text.partition("=")
    attribute = attribute_name(left)
    values = [attribute_value(value) for value in right.split("|")]
    if not attribute or not all(values) or "=" in right:
        raise Refusal(
            f"“{' '.join(text.split())[:80]}” is not a targeting rule. Write attribute=value or "
            "attribute!=value, with | between values and ; between rules.",
            "targeting",
        )
    if attribute == WEEKDAY:
        values = [_WEEKDAY_BY_SHORT_NAME.get(value, value) for value in values]
    return Clause(attribute, frozenset(values), excluded=left.rstrip().endswith("!"))
