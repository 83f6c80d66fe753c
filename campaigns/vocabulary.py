"""Every attribute and value that this site knows, built-in ones included."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

from campaigns.errors import Refusal
from campaigns.models import Attribute, AttributeValue, Placement, Preferences
from campaigns.names import DAYPART, OTHER, PLACEMENT, WEEKDAY, WEEKDAYS
from campaigns.targeting import Targeting
from campaigns.validation import validate
from campaigns.wording import suggestion

MAX_ATTRIBUTES = 12
MAX_VALUES = 5_000


@dataclass(frozen=True)
class Vocabulary:
    """The values of each attribute, in the order that a picker should show them."""

    values: Mapping[str, tuple[str, ...]]

    @classmethod
    def load(cls) -> Self:
        own: dict[str, list[str]] = {}
        for name, value in Attribute.objects.order_by("name", "values__value").values_list(
            "name", "values__value"
        ):
            own.setdefault(name, []).extend([value] if value and value != OTHER else [])
        return cls(
            {
                PLACEMENT: tuple(Placement.objects.values_list("name", flat=True)),
                **{name: (*values, OTHER) for name, values in own.items()},
                DAYPART: Preferences.load().dayparts.names,
                WEEKDAY: WEEKDAYS,
            }
        )

    def parse(self, text: str) -> Targeting:
        """Read targeting, refusing attributes and values that the site does not have."""
        targeting = Targeting.parse(text)
        self.check(targeting)
        return targeting

    def check(self, targeting: Targeting) -> None:
        for clause in targeting.clauses:
            known = self.values.get(clause.attribute)
            if known is None:
                hint = suggestion(clause.attribute, self.values)
                raise Refusal(f"There is no attribute “{clause.attribute}”. {hint}", "targeting")
            if unknown := sorted(clause.values.difference(known)):
                hint = suggestion(unknown[0], known)
                raise Refusal(f"There is no {clause.attribute} “{unknown[0]}”. {hint}", "targeting")


def adopt(name: str, values: Iterable[str] = ()) -> Attribute:
    """Make sure that the site has this attribute with these values, spelled as `names` does."""
    attribute = Attribute.objects.filter(name=name).first()
    if attribute is None:
        if Attribute.objects.count() >= MAX_ATTRIBUTES:
            raise Refusal(f"A site can have {MAX_ATTRIBUTES} attributes; “{name}” is one too many.")
        attribute = Attribute(name=name)
        validate(attribute)
        attribute.save()
    known = set(attribute.values.values_list("value", flat=True))
    new = [
        AttributeValue(attribute=attribute, value=v) for v in sorted({*values} - known - {OTHER})
    ]
    if len(known) + len(new) > MAX_VALUES:
        raise Refusal(
            f"“{name}” would have {len(known) + len(new):,} values; the limit is {MAX_VALUES:,}."
        )
    for value in new:
        validate(value, exclude={"attribute"})
    AttributeValue.objects.bulk_create(new, ignore_conflicts=True)
    return attribute
