from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from campaigns import clock
from campaigns.models import Placement
from campaigns.names import attribute_value
from desk.admin import cells
from desk.admin.checked import CheckedAdmin
from desk.badges import badge
from desk.forms import DayField
from inventory.traffic.launch import RECENT_DAYS, Launch, launches


class PlacementForm(forms.ModelForm):  # type: ignore[type-arg]
    live_from = DayField(required=False, help_text=Placement._meta.get_field("live_from").help_text)

    class Meta:
        labels = {"active": "Switched on"}
        help_texts = {
            "name": "As the page's tag names it, such as sidebar. It cannot be changed.",
            "height": "In pixels. Leave both empty to take ads of any size.",
        }

    def clean_name(self) -> str:
        name = attribute_value(self.cleaned_data["name"])
        if not name:
            raise forms.ValidationError("The name needs a letter or a digit.")
        return name


@admin.register(Placement)
class PlacementAdmin(CheckedAdmin):
    form = PlacementForm
    fields = [
        *("name", "width", "height", "more_sizes", "mobile_sizes", "tablet_sizes"),
        *("slots", "active", "live_from"),
    ]
    list_display = ["name", "ad_size", "slots", "state", "going_live", "imported", "measured"]
    search_fields = ["name"]
    change_form_before_template = "desk/links/placement.html"
    instead_of_deleting = "Switch it off instead."
    change_form_after_template = "desk/going_live.html"
    purpose = "The positions on your pages where ads show, and their page views a day."

    def get_readonly_fields(self, request: HttpRequest, obj: Placement | None = None) -> list[str]:
        return ["name"] if obj else []

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist, launched = super().get_changelist_instance(request), launches(clock.today())
        for placement in changelist.result_list:
            placement.launch = launched[placement.name]
        return changelist

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        if placement := kwargs.get("obj"):
            launch = launches(clock.today())[placement.name]
            context |= {"launch": launch, "recent_days": RECENT_DAYS}
        return super().render_change_form(request, context, **kwargs)

    @admin.display(description="Size", ordering="width")
    def ad_size(self, placement: Placement) -> str:
        return cells.size(placement)

    @admin.display(ordering="active")
    def state(self, placement: Placement) -> str:
        return cells.on_or_off(placement.active)

    @admin.display(description="Live")
    def going_live(self, placement: Placement) -> str:
        launch = _launch(placement)
        state = badge("Live", "good") if launch.live else badge("Not live yet", "warn")
        if launch.live_from is None:
            return state
        day = cells.days(launch.live_from, launch.live_from)
        return cells.two_lines(state, f"{'since' if launch.live else 'planned for'} {day}")

    @admin.display(description="Imported")
    def imported(self, placement: Placement) -> str | None:
        launch = _launch(placement)
        views = _views(launch.imported)
        return f"{views} (estimate)" if launch.estimated else views

    @admin.display(description="Measured")
    def measured(self, placement: Placement) -> str | None:
        return _views(_launch(placement).measured)


def _launch(placement: Placement) -> Launch:
    launch: Launch = vars(placement)["launch"]
    return launch


def _views(views: int | None) -> str | None:
    return None if views is None else f"{views:,}"
