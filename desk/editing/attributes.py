"""Editing an attribute's list of values without pulling one from under a contract."""

from collections.abc import Collection, Iterator

from django.db.models import Exists, OuterRef

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.locks import INVENTORY, locked
from campaigns.models import Attribute, Constraint, Contract, Segment
from campaigns.names import OTHER
from campaigns.targeting import Targeting
from inventory.booking.changes import checked_change
from inventory.models import Adjustment, Traffic
from inventory.traffic.adoption import adopt_with_traffic


def save_attribute(
    name: str, values: Collection[str], *, accept_shortfall: bool = False
) -> Attribute:
    """Make `values` the attribute's whole list. A new one takes its traffic out of `other`."""
    with checked_change(accept_shortfall=accept_shortfall):
        attribute = adopt_with_traffic(name, values)
        stored = dict(attribute.values.values_list("value", "pk"))
        if dropped := stored.keys() - {*values, OTHER}:
            _require_unused(name, dropped, "values")
            attribute.values.filter(pk__in=[stored[value] for value in dropped]).delete()
        return attribute


def delete_attribute(attribute: Attribute) -> None:
    with locked(INVENTORY):
        _require_unused(attribute.name, {OTHER, *map(str, attribute.values.all())})
        attribute.delete()


def _require_unused(name: str, values: set[str], field: str | None = None) -> None:
    """Refuse to remove values that targeting or traffic uses.

    Requests with an unlisted value count as `other`, so a rule on it would stop working.
    """
    for user, text in _targetings():
        for clause in Targeting.parse(text).clauses:
            if clause.attribute == name and (used := sorted(clause.values & values)):
                raise Refusal(f"“{user}” targets {clause.label} “{used[0]}”, so it stays.", field)
    with_traffic = Segment.objects.filter(Exists(Traffic.objects.filter(segment=OuterRef("pk"))))
    recorded = {segment.get(name) for segment in with_traffic.values_list("values", flat=True)}
    if used := sorted(values & recorded):
        raise Refusal(f"The forecast has traffic for {name} “{used[0]}”, so it stays.", field)


def _targetings() -> Iterator[tuple[str, str]]:
    today = clock.today()
    yield from Contract.objects.exclude(targeting="").values_list("name", "targeting")
    yield from Constraint.objects.values_list("name", "targeting")
    yield from Adjustment.objects.filter(end__gte=today).values_list("reason", "targeting")
