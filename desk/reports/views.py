"""The pages that staff read."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from billing.amounts import Amounts
from billing.currency import Currency
from billing.earnings import dated_value, describe_price
from billing.models import ClosedMonth
from billing.orders import LineValue
from campaigns import clock
from campaigns.models import Contract, Order, Preferences
from campaigns.targeting import Clause
from campaigns.vocabulary import Vocabulary
from campaigns.wording import listed
from desk.pages import render_page, staff_page
from desk.reports.counts import undated_impressions
from desk.reports.delivery import delivery_report
from desk.reports.exports import report_file
from desk.reports.forms import ReportForm
from desk.reports.screen import report_context
from desk.reports.selection import groupings
from desk.selling.orders import with_lines
from inventory.booking.orders import leading_line


@staff_page("reports.view_report")
def report_page(request: HttpRequest) -> HttpResponse:
    form, template, title = ReportForm(request.GET.dict()), "reports/report.html", "Delivery report"
    if not form.is_valid():
        return render_page(request, template, title, {"form": form})
    report = delivery_report(form.selection)
    if file_format := form.cleaned_data["format"]:
        return report_file(report, file_format)
    tabs = form.tabs(groupings(Vocabulary.load()))
    context = report_context(form, report, tabs, "Revenue", request.GET.get("page", ""))
    context |= {"form": form, "undated": undated_impressions(form.selection)}
    context["has_closed_days"] = form.selection.period.start < ClosedMonth.first_open_day()
    return render_page(request, template, title, context)


@staff_page("campaigns.view_contract")
def insertion_order(request: HttpRequest, contract_id: int) -> HttpResponse:
    """The paper that covers a contract: its own, or its order's."""
    contracts = Contract.objects.select_related("advertiser", "constraint")
    contract = get_object_or_404(contracts, pk=contract_id)
    if contract.order_id:
        return redirect("admin:reports_order_document", contract.order_id)
    back = reverse("admin:campaigns_contract_change", args=[contract.pk])
    return _paper(request, None, [contract], {"signed": contract, "back": back})


@staff_page("campaigns.view_contract")
def order_document(request: HttpRequest, order_id: int) -> HttpResponse:
    order = get_object_or_404(with_lines(Order.objects.all()), pk=order_id)
    lines = list(order.lines.all())
    standing = [line for line in lines if line.status != Contract.Status.CANCELLED] or lines
    back = reverse("admin:campaigns_order_overview", args=[order.pk])
    return _paper(request, order, standing, {"signed": order, "back": back})


def _paper(
    request: HttpRequest, order: Order | None, lines: Sequence[Contract], context: dict[str, Any]
) -> HttpResponse:
    """An insertion order. It gives no total for a price per click, which only an estimate has."""
    publisher = Preferences.load()
    currency, pricings = Currency(publisher.currency), {line.pricing for line in lines}
    priced = [
        LineValue(line, Amounts.of(dated_value(line, currency), order, currency))
        for line in lines
        if line.pricing != Contract.Pricing.CPC
    ]
    totals = {line.contract.pk: currency.format(line.amounts.gross) for line in priced}
    context |= {
        "order": order,
        "leader": leading_line(lines),
        "lines": [
            {
                "contract": line,
                "creatives": [creative for creative in line.creatives.all() if creative.active],
                "rules": [_in_full(clause) for clause in line.full_targeting.clauses],
                "price": describe_price(line, currency),
                "total": totals.get(line.pk),
            }
            for line in lines
        ],
        "amounts": Amounts.total(priced, currency),
        "pricings": pricings,
        "goal_pricings": {line.pricing for line in lines if not line.is_sponsorship},
        "sponsor_pricings": {line.pricing for line in lines if line.is_sponsorship},
        "currency": currency,
        "publisher": publisher,
        "today": clock.today(),
    }
    return render(request, "reports/insertion_order.html", context)


def _in_full(clause: Clause) -> str:
    """A rule in words. An order is signed, so no list in it is cut short."""
    values = listed(sorted(clause.values), "or", most=len(clause.values))
    return f"{clause.label}: {'not ' if clause.excluded else ''}{values}"
