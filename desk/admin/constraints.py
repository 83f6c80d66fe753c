from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest

from campaigns.models import Constraint
from campaigns.targeting import Targeting
from desk.admin import cells
from desk.admin.checked import CheckedAdmin
from desk.admin.widgets import TargetingField
from desk.figures import counted


class ConstraintForm(forms.ModelForm):  # type: ignore[type-arg]
    targeting = TargetingField(
        error_messages={"required": "Add at least one rule."},
        help_text="A change here changes every contract that uses it, so it is checked first.",
    )


@admin.register(Constraint)
class ConstraintAdmin(CheckedAdmin):
    form = ConstraintForm
    fields = ["name", "targeting"]
    list_display = ["name", "runs_on", "used_by"]
    ordering = ["name"]
    search_fields = ["name", "targeting"]
    can_accept_shortfall = False
    purpose = "Targeting that you sell often, kept under a name for the booking page."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Constraint]:
        return Constraint.objects.annotate(users=Count("contracts"))

    def runs_on(self, constraint: Constraint) -> str:
        return cells.where(Targeting.parse(constraint.targeting))

    @admin.display(ordering="users")
    def used_by(self, constraint: Any) -> str:
        text = counted(constraint.users, "contract")
        url = "admin:campaigns_contract_changelist"
        return cells.link(text, url, constraint__id__exact=constraint.pk)
