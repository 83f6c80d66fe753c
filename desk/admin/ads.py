"""Creatives and house ads."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import path
from django.utils.html import format_html

from campaigns.ad_warnings import size_warning
from campaigns.ads import prepare_ad
from campaigns.models import Ad, Contract, Creative, HouseAd, Placement
from campaigns.wording import listed
from desk.admin import cells
from desk.admin.ad_form import AD_FIELDS, AdForm, stored_preview
from desk.admin.ad_previews import preview_page, warn_about
from desk.admin.base import WritingAdmin
from desk.admin.history import WithHistory
from desk.badges import badge
from desk.forms import ContractField
from inventory.booking.lifecycle import remove_creative, save_creative


class AdAdmin(WithHistory, WritingAdmin):
    change_form_template = "desk/ad_change_form.html"
    list_filter = ["kind", "active"]
    ordering = ["-id"]
    #: The field that says where the ad runs.
    owner: str

    def get_fields(self, request: HttpRequest, obj: Ad | None = None) -> list[str]:
        if obj and not self.has_change_permission(request, obj):
            return [self.owner, "name", "click_url", "ad_size", "start", "end", "weight", "active"]
        return [self.owner, *AD_FIELDS]

    def get_form(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        if obj and not self.has_change_permission(request, obj):
            kwargs["form"] = forms.ModelForm
        return super().get_form(request, obj, **kwargs)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        """Django's plain field: the editor is the booking page's, with its inputs, not Unfold's."""
        return db_field.formfield(**kwargs)

    def render_change_form(self, request: HttpRequest, context: Any, **kwargs: Any) -> Any:
        form = context["adminform"].form
        if isinstance(form, AdForm):
            form.keep_upload()
            context |= {"editor": form, "owner": form[self.owner]}
        else:
            context["preview"] = stored_preview(context["original"])
        return super().render_change_form(request, context, **kwargs)

    def save_related(self, request: HttpRequest, form: Any, *args: Any, **kwargs: Any) -> None:
        super().save_related(request, form, *args, **kwargs)
        warn_about(request, [form.instance])

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist, placements = super().get_changelist_instance(request), Placement.objects.all()
        for ad in changelist.result_list:
            ad.misfit = size_warning(ad, placements)
        return changelist

    @admin.display(description="Ad", ordering="name")
    def thumbnail_and_name(self, ad: Ad) -> str:
        """The ad's thumbnail and name.

        Only an uploaded image is drawn, so that a list asks no other server for anything.
        """
        if ad.kind == Ad.Kind.IMAGE and ad.image:
            thumbnail = format_html('<img src="{}" alt="" loading="lazy">', ad.image.url)
        else:
            thumbnail = format_html("<span>{}</span>", ad.get_kind_display())
        return format_html('<span class="ui-thumb">{}</span>{}', thumbnail, ad)

    @admin.display(description="Size", ordering="width")
    def ad_size(self, ad: Ad) -> str:
        if vars(ad).get("misfit"):
            return cells.two_lines(cells.size(ad), badge("Fits no placement", "warn"))
        return cells.size(ad)

    @admin.display(ordering="active")
    def state(self, ad: Ad) -> str:
        state = cells.on_or_off(ad.active)
        own = [
            f"{word} {cells.days(day, day)}"
            for word, day in (("from", ad.start), ("to", ad.end))
            if day
        ]
        return cells.two_lines(state, " ".join(own)) if own else state


class CreativeForm(AdForm):
    contract = ContractField(Contract.objects.order_by("name"), empty_label="Choose a contract")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            own = Contract.objects.filter(pk=self.instance.contract_id)
            self.fields["contract"].queryset = own  # type: ignore[attr-defined]
            self.fields["contract"].disabled = True


@admin.register(Creative)
class CreativeAdmin(AdAdmin):
    form = CreativeForm
    owner = "contract"
    list_display = ["thumbnail_and_name", "sold_to", "ad_size", "state"]
    list_select_related = ["contract__advertiser", "contract__constraint"]
    search_fields = ["name", "text", "contract__name", "contract__advertiser__name"]
    change_form_before_template = "desk/links/creative.html"
    instead_of_deleting = "Switch it off instead."
    purpose = "The ads that contracts show. A contract runs where at least one of its sizes fits."

    def get_urls(self) -> list[Any]:
        preview = path("preview/", preview_page, name="campaigns_creative_preview")
        return [preview, *super().get_urls()]

    def write(self, request: HttpRequest, obj: Creative, form: Any) -> None:
        save_creative(obj)

    def remove(self, request: HttpRequest, obj: Creative) -> None:
        remove_creative(obj)

    @admin.display(description="Contract", ordering="contract__name")
    def sold_to(self, creative: Creative) -> str:
        contract = creative.contract
        return cells.two_lines(
            cells.link(contract, "dashboards:contract", contract.pk), contract.advertiser
        )


class HouseAdForm(AdForm):
    placements = forms.ModelMultipleChoiceField(
        Placement.objects.all(),
        required=False,
        widget=forms.CheckboxSelectMultiple({"class": "ui-check"}),
        help_text="With none chosen, it shows wherever it fits.",
    )


@admin.register(HouseAd)
class HouseAdAdmin(AdAdmin):
    form = HouseAdForm
    owner = "placements"
    list_display = ["thumbnail_and_name", "shows_on", "ad_size", "state"]
    search_fields = ["name", "text"]
    purpose = "Your own ads, shown in the slots that no contract takes."

    def get_queryset(self, request: HttpRequest) -> QuerySet[HouseAd]:
        return HouseAd.objects.prefetch_related("placements")

    def write(self, request: HttpRequest, obj: HouseAd, form: Any) -> None:
        prepare_ad(obj)
        obj.save()

    def shows_on(self, ad: HouseAd) -> str:
        return listed(map(str, ad.placements.all())) or "Wherever it fits"
