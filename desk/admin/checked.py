"""Admins of the settings that can take inventory away from booked contracts."""

from typing import Any

from django.http import HttpRequest

from campaigns.errors import Refusal
from desk.admin.base import WritingAdmin
from desk.admin.history import WithHistory
from inventory.booking.changes import delete_checked, save_checked
from inventory.booking.errors import WouldBreak


class ShortfallAdmin(WritingAdmin):
    """Shows the contracts that a refused edit would leave short."""

    #: Whether staff may go ahead once they have seen who falls short. That is for settings that
    #: record a fact, such as a placement that has gone.
    can_accept_shortfall = True

    def refusal_context(self, refusal: Refusal) -> dict[str, Any]:
        context = super().refusal_context(refusal)
        if isinstance(refusal, WouldBreak):
            context["shortfalls"] = sorted(refusal.shortfalls.items(), key=lambda pair: -pair[1])
            context["can_accept_shortfall"] = self.can_accept_shortfall
        return context

    def _accepts(self, request: HttpRequest) -> bool:
        return self.can_accept_shortfall and bool(request.POST.get("accept_shortfall"))


class CheckedAdmin(WithHistory, ShortfallAdmin):
    def write(self, request: HttpRequest, obj: Any, form: Any) -> None:
        save_checked(obj, accept_shortfall=self._accepts(request))

    def remove(self, request: HttpRequest, obj: Any) -> None:
        delete_checked(obj, accept_shortfall=self._accepts(request))
