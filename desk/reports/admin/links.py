from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from desk.admin.revocable import RevocableAdmin
from desk.reports.links import address_of, revoke_links
from desk.reports.models import ReportLink


@admin.register(ReportLink)
class ReportLinkAdmin(RevocableAdmin):
    purpose = "A link lets an advertiser read their own figures, until you revoke it."
    list_display = ["advertiser", "label", "show_spend", "created", "state"]
    list_select_related = ["advertiser"]
    search_fields = ["advertiser__name", "label"]
    noun = "link"
    change_form_outer_before_template = "reports/link_address.html"

    def get_fields(self, request: HttpRequest, obj: ReportLink | None = None) -> list[str]:
        """The fields of the form.

        The advertiser is fixed, or an address could come to show somebody else's figures.
        """
        return ["label", "show_spend"] if obj else ["advertiser", "label", "show_spend"]

    def save_model(self, request: HttpRequest, obj: ReportLink, form: Any, change: bool) -> None:
        """Save the link.

        An edit must not write back `revoked`, which may have been set since it was read.
        """
        obj.save(update_fields=["label", "show_spend"] if change else None)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        if (link := context["original"]) and not link.revoked:
            context["address"] = address_of(link, request)
        return super().render_change_form(request, context, *args, **kwargs)

    def revoke_all(self, chosen: QuerySet[ReportLink]) -> int:
        return revoke_links(chosen)

    def response_add(self, request: HttpRequest, obj: ReportLink, *_: Any) -> HttpResponse:
        return redirect("admin:reports_reportlink_change", obj.pk)
