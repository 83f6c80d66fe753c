"""The lists of orders and of agencies."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, FloatField, QuerySet, Value
from django.http import HttpRequest, HttpResponse
from django.urls import path

from billing.currency import Currency
from billing.orders import order_value
from campaigns import clock
from campaigns.models import Agency, Contract, Order
from desk import figures
from desk.admin import cells
from desk.admin.advertisers import AdvertiserForm
from desk.admin.base import WritingAdmin
from desk.admin.history import WithHistory
from desk.admin.orders import pages
from desk.admin.orders.form import terms_page
from desk.badges import badge, status_badge
from desk.dashboards.headlines import recent_click_rate
from desk.imports.export import contract_rows
from desk.selling.orders import with_lines
from desk.spreadsheets import download
from inventory.booking.orders import delete_order, leading_line


@admin.register(Order)
class OrderAdmin(WithHistory, WritingAdmin):
    list_display = ["order", "state", "flight", "sold_by", "purchase_order", "net"]
    list_display_links = None
    list_filter = ["advertiser", "agency", ("seller", admin.RelatedOnlyFieldListFilter)]
    search_fields = ["name", "advertiser__name", "agency__name", "purchase_order"]
    search_help_text = "Search by order, advertiser, agency or purchase order"
    actions = ["export_csv", "export_xlsx"]
    add_label = "New order"
    instead_of_deleting = "Cancel it instead."
    purpose = "An order is several contracts that are signed, booked and billed together."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Order]:
        return with_lines(Order.objects.all()).annotate(
            currency=Value(Currency.load().code),
            click_rate=Value(recent_click_rate(), FloatField()),
        )

    def get_urls(self) -> list[Any]:
        return [
            path("<int:pk>/overview/", pages.overview, name="campaigns_order_overview"),
            path("<int:pk>/renew/", pages.renew, name="campaigns_order_renew"),
            path("<int:pk>/step/<slug:step>/", pages.step_page, name="campaigns_order_step"),
            *super().get_urls(),
        ]

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: dict[str, Any] | None = None,
    ) -> HttpResponse:
        return terms_page(request, object_id)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Its lines go with it, so only what protects one of those protects the order."""
        lines = list(Contract.objects.filter(order__in=objs))
        contracts = self.admin_site.get_model_admin(Contract)
        lacking = {"contract"} if lines and not contracts.has_delete_permission(request) else set()
        return list(map(str, lines)), {}, lacking, contracts.get_deleted_objects(lines, request)[3]

    def remove(self, request: HttpRequest, obj: Order) -> None:
        delete_order(obj)

    @admin.action(description="Export the lines as CSV", permissions=["view"])
    def export_csv(self, request: HttpRequest, chosen: QuerySet[Order]) -> HttpResponse:
        return _export(chosen, "csv")

    @admin.action(description="Export the lines as XLSX", permissions=["view"])
    def export_xlsx(self, request: HttpRequest, chosen: QuerySet[Order]) -> HttpResponse:
        return _export(chosen, "xlsx")

    @admin.display(ordering="name")
    def order(self, order: Order) -> str:
        name = cells.link(order, "admin:campaigns_order_overview", order.pk)
        return cells.two_lines(name, order.advertiser)

    @admin.display(description="Status")
    def state(self, order: Order) -> str:
        leader = leading_line(list(order.lines.all()))
        return status_badge(leader) if leader else badge("Draft")

    def flight(self, order: Order) -> str:
        if not (lines := order.lines.all()):
            return "No lines"
        days = cells.days(min(line.start for line in lines), max(line.end for line in lines))
        return cells.two_lines(days, figures.counted(len(lines), "line"))

    @admin.display(description="Seller and agency", ordering="seller__username")
    def sold_by(self, order: Order) -> str:
        return cells.two_lines(order.seller_name or figures.MISSING, order.agency or "")

    @admin.display(description="Net value")
    def net(self, order: Any) -> str:
        currency = Currency(order.currency)
        value = order_value(order, order.lines.all(), currency, order.click_rate)
        return f"{'about ' * value.estimated}{currency.format_whole(value.amounts.net)}"


def _export(chosen: QuerySet[Order], file_format: str) -> HttpResponse:
    rows = contract_rows(Contract.objects.filter(order__in=chosen.values("pk")))
    return download(rows, f"orders-{clock.today()}", file_format)


@admin.register(Agency)
class AgencyAdmin(WithHistory, WritingAdmin):
    form = AdvertiserForm
    fields = ["name", "contact", "email", "address", "notes"]
    list_display = ["name", "contact", "email", "all_orders"]
    ordering = ["name"]
    search_fields = ["name", "contact", "email"]
    purpose = "The firms that buy for advertisers. You can also add one on an order."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Agency]:
        return Agency.objects.annotate(total=Count("orders"))

    @admin.display(description="Orders", ordering="total")
    def all_orders(self, agency: Any) -> str:
        text = figures.counted(agency.total, "order")
        return cells.link(text, "admin:campaigns_order_changelist", agency__id__exact=agency.pk)
