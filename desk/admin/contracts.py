"""The list of contracts. Their form is the booking page, in `desk.admin.booking`."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import Exists, OuterRef, QuerySet, Value
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.html import format_html, format_html_join

from billing.currency import Currency
from billing.earnings import dated_value, describe_price, is_estimated
from campaigns import clock
from campaigns.audience import audience_of, with_audience
from campaigns.deal_terms import describe_share, fulfilled
from campaigns.errors import Refusal
from campaigns.models import Contract, Creative
from desk import figures
from desk.admin import cells
from desk.admin.base import WritingAdmin
from desk.admin.booking import panel
from desk.admin.booking.page import booking_page
from desk.admin.contract_states import StateFilter, tabs
from desk.admin.history import WithHistory
from desk.admin.make_goods import make_good_page
from desk.admin.steps import step_page
from desk.badges import badge, status_badge
from desk.imports.export import contract_rows
from desk.selling.steps import take_step
from desk.spreadsheets import download
from inventory.booking.lifecycle import delete_contract
from scheduling.projections import with_shortfall

Status = Contract.Status


@admin.register(Contract)
class ContractAdmin(WithHistory, WritingAdmin):
    list_display = ["contract", "state", "flight", "progress", "click_rate", "worth", "edit"]
    list_display_links = None
    ordering = ["-start"]
    list_filter = [StateFilter, "advertiser", "constraint", "pricing"]
    list_before_template = "desk/contract_tabs.html"
    search_fields = ["name", "advertiser__name", "order__name", "targeting", "notes"]
    search_help_text = "Search by contract, advertiser, order or targeting"
    actions = ["pause", "resume", "export_csv", "export_xlsx"]
    add_label = "New booking"
    instead_of_deleting = "Cancel it instead."
    purpose = "A contract guarantees an advertiser a number of impressions, or a share of pages."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Contract]:
        showable = Creative.objects.to_run(clock.today()).filter(contract=OuterRef("pk"))
        return (
            with_shortfall(with_audience(Contract.objects.all()), clock.now())
            .select_related("advertiser", "constraint", "order")
            .prefetch_related("earlier_prices")
            .annotate(
                has_creative=Exists(showable),
                currency=Value(Currency.load().code),
            )
        )

    def get_urls(self) -> list[Any]:
        return [
            path("quote/", panel.quote, name="campaigns_contract_quote"),
            path("quote/verdict/", panel.verdict, name="campaigns_contract_verdict"),
            path("quote/details/", panel.details, name="campaigns_contract_details"),
            path("quote/contenders/", panel.contenders, name="campaigns_contract_contenders"),
            path("breakdown/", panel.breakdown, name="campaigns_contract_breakdown"),
            path("<int:pk>/importance/", panel.importance, name="campaigns_contract_importance"),
            path("<int:pk>/status/<slug:status>/", step_page, name="campaigns_contract_status"),
            path("<int:pk>/make-good/", make_good_page, name="campaigns_contract_make_good"),
            *super().get_urls(),
        ]

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        """The list's actions, less Django's bulk deletion, which goes around `delete_contract`."""
        actions: dict[str, Any] = super().get_actions(request)
        actions.pop("delete_selected", None)
        return actions

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        response = super().changelist_view(request, extra_context)
        if changelist := (getattr(response, "context_data", None) or {}).get("cl"):
            response.context_data["tabs"] = tabs(changelist, request)
        return response

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: dict[str, Any] | None = None,
    ) -> HttpResponse:
        return booking_page(request, object_id)

    def remove(self, request: HttpRequest, obj: Contract) -> None:
        delete_contract(obj)

    @admin.action(description="Pause", permissions=["change"])
    def pause(self, request: HttpRequest, chosen: QuerySet[Contract]) -> None:
        self._step_all(request, chosen, Status.BOOKED, Status.PAUSED, "paused")

    @admin.action(description="Resume", permissions=["change"])
    def resume(self, request: HttpRequest, chosen: QuerySet[Contract]) -> None:
        self._step_all(request, chosen, Status.PAUSED, Status.BOOKED, "resumed")

    @admin.action(description="Export as CSV", permissions=["view"])
    def export_csv(self, request: HttpRequest, chosen: QuerySet[Contract]) -> HttpResponse:
        return _export(chosen, "csv")

    @admin.action(description="Export as XLSX", permissions=["view"])
    def export_xlsx(self, request: HttpRequest, chosen: QuerySet[Contract]) -> HttpResponse:
        return _export(chosen, "xlsx")

    def _step_all(
        self, request: HttpRequest, chosen: QuerySet[Contract], old: Status, new: Status, verb: str
    ) -> None:
        done, contracts = 0, list(chosen)
        for contract in (c for c in contracts if c.status == old):
            try:
                take_step(contract, new, contract.version)
                done += 1
            except Refusal as refusal:
                messages.error(request, str(refusal))
        text = f"{done:,} of {len(contracts):,} {verb}."
        if done == len(contracts):
            messages.success(request, text)
        else:
            messages.warning(request, f"{text} Only a {old} contract can be {verb}.")

    @admin.display(ordering="name")
    def contract(self, contract: Contract) -> str:
        name = cells.link(contract, "dashboards:contract", contract.pk)
        order = f" · {contract.order}" if contract.order else ""
        return cells.two_lines(name, f"{contract.advertiser}{order}")

    @admin.display(description="Status", ordering="status")
    def state(self, contract: Any) -> str:
        badges = [status_badge(contract)]
        if contract.claims_at(clock.now()):
            if contract.shortfall:
                badges.append(badge("At risk", "bad"))
            elif audience_of(contract).views_short:
                badges.append(badge("Under its share", "warn"))
            if not contract.has_creative:
                badges.append(badge("No creative", "warn"))
        together = format_html_join("", "{}", ([each] for each in badges))
        return format_html('<span class="ui-badges">{}</span>', together)

    @admin.display(ordering="start")
    def flight(self, contract: Contract) -> str:
        where = cells.where(contract.full_targeting, 40)
        return cells.two_lines(cells.days(contract.start, contract.end), where)

    @admin.display(description="Delivered", ordering="impressions")
    def progress(self, contract: Contract) -> str:
        of_goal = (
            f"{figures.compact(contract.delivered)} of {figures.compact(contract.impressions)}"
        )
        return format_html(
            '<span class="ui-cell ui-progress"><span>{}</span>'
            '<span class="ui-bar"><span style="width: {}%"></span></span></span>',
            describe_share(contract) if contract.is_sponsorship else of_goal,
            min(100, int(100 * fulfilled(contract))),
        )

    @admin.display(description="Clicks", ordering="clicks")
    def click_rate(self, contract: Contract) -> str:
        rate = _click_rate(contract)
        if rate is None:
            return figures.MISSING
        return cells.two_lines(figures.count(contract.clicks), figures.percent(rate, 2))

    @admin.display(description="Value")
    def worth(self, contract: Any) -> str:
        currency, rate = Currency(contract.currency), _click_rate(contract)
        whole = currency.format_whole(dated_value(contract, currency, rate or 0))
        if contract.pricing == Contract.Pricing.CPC and not rate:
            whole = figures.MISSING
        elif is_estimated(contract):
            whole = f"about {whole}"
        return cells.two_lines(whole, describe_price(contract, currency))

    @admin.display(description="Terms")
    def edit(self, contract: Contract) -> str:
        return cells.link("Open", "admin:campaigns_contract_change", contract.pk)


def _export(chosen: QuerySet[Contract], file_format: str) -> HttpResponse:
    rows = contract_rows(Contract.objects.filter(pk__in=chosen.values("pk")))
    return download(rows, f"contracts-{clock.today()}", file_format)


def _click_rate(contract: Contract) -> float | None:
    measured = contract.delivered_here
    return contract.clicks / measured if measured else None
