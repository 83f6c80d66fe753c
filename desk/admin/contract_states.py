"""The tabs above the list of contracts."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest

from campaigns import clock
from campaigns.models import Contract
from scheduling.projections import at_risk

Status = Contract.Status


def _states() -> dict[str, tuple[str, Q]]:
    today = clock.today()
    current = Q(end__gte=today)
    over = Q(status__in=[Status.BOOKED, Status.PAUSED]) & ~current
    return {
        "running": ("Running", Q(status=Status.BOOKED, start__lte=today) & current),
        "upcoming": ("Upcoming", Q(status=Status.BOOKED, start__gt=today)),
        "at-risk": ("At risk", Q(pk__in=at_risk().values("pk"))),
        "paused": ("Paused", Q(status=Status.PAUSED) & current),
        "held": ("Held", Q(status=Status.HELD)),
        "draft": ("Drafts", Q(status=Status.DRAFT)),
        "ended": ("Ended", Q(status__in=[Status.COMPLETED, Status.CANCELLED]) | over),
    }


class StateFilter(admin.SimpleListFilter):
    title = "state"
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(key, label) for key, (label, _) in _states().items()]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        state = _states().get(self.value() or "")
        return queryset.filter(state[1]) if state else queryset


def tabs(changelist: Any, request: HttpRequest) -> list[dict[str, Any]]:
    """A tab for each state, counting the contracts that the search and other filters leave."""
    states = {"": ("All", Q()), **_states()}
    others = changelist.get_queryset(request, exclude_parameters=["state"])
    counts = Contract.objects.filter(pk__in=others.values("pk")).aggregate(
        **{f"n{key}": Count("pk", filter=rule) for key, (_, rule) in states.items()}
    )
    return [
        {
            "label": label,
            "count": counts[f"n{key}"],
            "link": changelist.get_query_string({"state": key or None}),
            "current": request.GET.get("state", "") == key,
        }
        for key, (label, _) in states.items()
    ]
