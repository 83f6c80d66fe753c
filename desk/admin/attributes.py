from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from campaigns.models import Attribute
from campaigns.names import attribute_name, attribute_value
from campaigns.wording import listed
from desk.admin.checked import ShortfallAdmin
from desk.editing.attributes import delete_attribute, save_attribute


class AttributeForm(forms.ModelForm):  # type: ignore[type-arg]
    values = forms.CharField(
        required=False,
        widget=forms.Textarea({"class": "ui-input ui-narrow", "rows": 10}),
        help_text="One on each line. A request with any other value, or none, counts as “other”.",
    )

    class Meta:
        help_texts = {"name": "As pages send it, such as section or device. It cannot be changed."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["values"] = "\n".join(map(str, self.instance.values.all()))

    def clean_name(self) -> str:
        name = attribute_name(self.cleaned_data["name"])
        if not name:
            raise forms.ValidationError("The name needs a letter or a digit.")
        return name

    def clean_values(self) -> set[str]:
        return set(filter(None, map(attribute_value, self.cleaned_data["values"].splitlines())))


@admin.register(Attribute)
class AttributeAdmin(ShortfallAdmin):
    form = AttributeForm
    list_display = ["name", "some_values"]
    search_fields = ["name", "values__value"]
    change_form_before_template = "desk/links/attribute.html"
    purpose = (
        "What pages tell Adlot about a visit, and contracts can target. "
        "Placement, daypart and weekday are built in."
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Attribute]:
        return Attribute.objects.prefetch_related("values")

    def get_fields(self, request: HttpRequest, obj: Attribute | None = None) -> list[str]:
        editable = obj is None or self.has_change_permission(request, obj)
        return ["name", "values" if editable else "all_values"]

    def get_readonly_fields(self, request: HttpRequest, obj: Attribute | None = None) -> list[str]:
        return ["name", "all_values"] if obj else []

    def write(self, request: HttpRequest, obj: Attribute, form: AttributeForm) -> None:
        values, accepts = form.cleaned_data["values"], self._accepts(request)
        obj.pk = save_attribute(obj.name, values, accept_shortfall=accepts).pk

    def remove(self, request: HttpRequest, obj: Attribute) -> None:
        delete_attribute(obj)

    @admin.display(description="Values")
    def some_values(self, attribute: Attribute) -> str:
        return listed(map(str, attribute.values.all()))

    @admin.display(description="Values")
    def all_values(self, attribute: Attribute) -> str:
        return ", ".join(map(str, attribute.values.all()))
