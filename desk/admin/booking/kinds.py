"""The kinds of deal that the booking page asks about first, and the fields that each has."""

from collections.abc import Mapping
from typing import Any

from django.db.models import TextChoices


class DealKind(TextChoices):
    GOAL = "goal", "A number of impressions"
    SPONSORSHIP = "sponsorship", "A sponsorship or takeover"


#: By kind, the fields that the page hides.
_HIDDEN: dict[str, tuple[str, ...]] = {
    DealKind.GOAL: ("share", "takeover"),
    DealKind.SPONSORSHIP: ("impressions", "frequency_cap"),
}


def without_hidden(data: Mapping[str, Any]) -> Any:
    """A copy of a form's data, with the fields emptied that its kind of deal does not have."""
    kept = data.copy()  # type: ignore[attr-defined]
    for name in _HIDDEN.get(data.get("kind", ""), ()):
        kept[name] = ""
    return kept
