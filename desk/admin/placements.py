from django import forms
from django.contrib import admin
from django.http import HttpRequest

from campaigns.models import Placement
from campaigns.names import attribute_value
from desk.admin import cells
from desk.admin.checked import CheckedAdmin


class PlacementForm(forms.ModelForm):  # type: ignore[type-arg]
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
    fields = ["name", "width", "height", "slots", "active"]
    list_display = ["name", "ad_size", "slots", "state"]
    search_fields = ["name"]
    change_form_before_template = "desk/links/placement.html"
    instead_of_deleting = "Switch it off instead."
    purpose = "The positions on your pages where ads show."

    def get_readonly_fields(self, request: HttpRequest, obj: Placement | None = None) -> list[str]:
        return ["name"] if obj else []

    @admin.display(description="Size", ordering="width")
    def ad_size(self, placement: Placement) -> str:
        return cells.size(placement)

    @admin.display(ordering="active")
    def state(self, placement: Placement) -> str:
        return cells.on_or_off(placement.active)
