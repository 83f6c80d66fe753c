from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns import clock
from campaigns.models import Preferences
from desk.admin.checked import CheckedAdmin
from desk.admin.widgets import DaypartField
from inventory.booking.changes import why_zone_is_fixed


class PreferencesForm(forms.ModelForm):  # type: ignore[type-arg]
    daypart_starts = DaypartField(
        label="Dayparts",
        error_messages={"required": "Give at least one daypart, with the hour it starts."},
        help_text="Each lasts until the next one starts. Empty a name to remove it.",
    )

    class Meta:
        labels = {
            "estimator": "Estimate click rates by",
            "explorer": "Try new spots by",
            "solver": "Calculate with",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if (field := self.fields.get("time_zone")) and (reason := why_zone_is_fixed()):
            field.disabled, field.help_text = True, reason
            field.widget.choices = [(self.instance.time_zone, clock.zone().key)]

    def clean_time_zone(self) -> str:
        """A post that leaves it out keeps it."""
        sent = "time_zone" in self.data
        return str(self.cleaned_data["time_zone"] if sent else self.instance.time_zone)

    def clean_currency(self) -> str:
        return str(self.cleaned_data["currency"]).upper()


@admin.register(Preferences)
class PreferencesAdmin(CheckedAdmin):
    """The preferences page. There is one row, so the list leads straight to its form."""

    form = PreferencesForm
    fieldsets = [
        ("Your company", {"fields": ["publisher", "address", "currency", "time_zone"]}),
        ("Selling", {"fields": ["confidence", "run_ahead", "views_a_visitor", "daypart_starts"]}),
        (
            "For experts",
            {"fields": ["holdout", "estimator", "explorer", "solver"], "classes": ["collapse"]},
        ),
    ]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        return Preferences.load()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_or_change_permission(request):
            raise PermissionDenied
        return redirect("admin:campaigns_preferences_change", Preferences().pk)

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        context |= {"show_save_and_continue": False, "show_history": Preferences.objects.exists()}
        return super().render_change_form(request, context, **kwargs)

    def response_change(self, request: HttpRequest, obj: Preferences) -> HttpResponse:
        self.message_user(request, "The preferences are saved.", "success")
        return redirect(request.path)
