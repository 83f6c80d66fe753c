from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import ValidationError
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html

from campaigns import clock
from campaigns.models import Advertiser, Contract
from campaigns.wording import listed
from desk.admin import cells
from desk.admin.checked import CheckedAdmin
from desk.figures import counted


class AdvertiserForm(forms.ModelForm):  # type: ignore[type-arg]
    """The form of an advertiser or an agency."""

    def clean_name(self) -> str:
        name = " ".join(self.cleaned_data["name"].split())
        model = type(self.instance)
        if model.objects.filter(name__iexact=name).exclude(pk=self.instance.pk).exists():
            raise ValidationError(f"Another {model._meta.verbose_name} already has this name.")
        return name


@admin.register(Advertiser)
class AdvertiserAdmin(CheckedAdmin):
    form = AdvertiserForm
    fields = ["name", "category", "contact", "email", "address", "notes"]
    list_display = ["name", "category", "contact", "email", "current_contracts", "all_contracts"]
    ordering = ["name"]
    search_fields = ["name", "category", "contact", "email"]
    change_form_before_template = "desk/links/advertiser.html"
    can_accept_shortfall = False
    purpose = "The companies that you sell to. You can also add one while booking."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Advertiser]:
        current = Q(contracts__in=Contract.objects.claiming(clock.now()))
        return Advertiser.objects.annotate(
            current=Count("contracts", filter=current), total=Count("contracts")
        )

    def remove(self, request: HttpRequest, obj: Advertiser) -> None:
        obj.delete()  # One that has contracts is protected, so there is nothing to check.

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """Name the categories in use, since only the same word makes rivals."""
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if db_field.name == "category":
            used = Advertiser.objects.exclude(category="").values_list("category", flat=True)
            if names := listed(sorted(set(used)), most=20):
                field.help_text = format_html("{} In use: {}.", field.help_text, names)
        return field

    @admin.display(ordering="current")
    def current_contracts(self, advertiser: Any) -> int:
        return int(advertiser.current)

    @admin.display(ordering="total")
    def all_contracts(self, advertiser: Any) -> str:
        text = counted(advertiser.total, "contract")
        url = "admin:campaigns_contract_changelist"
        return cells.link(text, url, advertiser__id__exact=advertiser.pk)
