"""Contracts' names, which are unique for one advertiser only."""

from collections import Counter

from django.db.models import Count, QuerySet
from django.db.models.functions import Lower

from campaigns.models import Contract


def distinct_names(contracts: QuerySet[Contract]) -> dict[int, str]:
    """By id: the name, or `Spring sale (Acme)` where several of `contracts` share it."""
    rows = list(contracts.values_list("pk", "name", "advertiser__name"))
    uses = Counter(name.lower() for _, name, _ in rows)
    return {
        pk: name if uses[name.lower()] == 1 else f"{name} ({advertiser})"
        for pk, name, advertiser in rows
    }


def shared_names() -> dict[int, str]:
    """The `distinct_names` of only the contracts whose name another has too."""
    keyed = Contract.objects.order_by().annotate(key=Lower("name"))
    shared = keyed.values("key").annotate(uses=Count("pk")).filter(uses__gt=1).values("key")
    return distinct_names(keyed.filter(key__in=shared))
