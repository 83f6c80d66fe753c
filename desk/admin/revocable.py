"""Admins of the secrets that give access until they are revoked: report links and API tokens."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from desk.admin.base import ListAdmin
from desk.badges import badge
from desk.figures import counted


class RevocableAdmin(ListAdmin):
    actions = ["revoke"]
    #: What a message calls one of them.
    noun: str

    def revoke_all(self, chosen: QuerySet[Any]) -> int:
        raise NotImplementedError

    @admin.display(description="Status", ordering="revoked")
    def state(self, row: Any) -> str:
        return badge("Revoked") if row.revoked else badge("Active", "good")

    @admin.action(description="Revoke the selected %(verbose_name_plural)s", permissions=["change"])
    def revoke(self, request: HttpRequest, chosen: QuerySet[Any]) -> None:
        for row in chosen.filter(revoked=None):
            self.log_change(request, row, "Revoked.")
        self.message_user(request, f"Revoked {counted(self.revoke_all(chosen), self.noun)}.")
