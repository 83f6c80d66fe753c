"""The pages that staff read."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from billing.currency import Currency
from billing.earnings import describe_price, value
from campaigns import clock
from campaigns.models import Contract, Preferences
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


@staff_page("reports.view_report")
def report_page(request: HttpRequest) -> HttpResponse:
    form, template, title = ReportForm(request.GET.dict()), "reports/report.html", "Delivery report"
    if not form.is_valid():
        return render_page(request, template, title, {"form": form})
    report = delivery_report(form.selection)
    if file_format := form.cleaned_data["format"]:
        return report_file(report, file_format)
    tabs = groupings(Vocabulary.load())
    context = report_context(form, report, tabs, "Revenue", request.GET.get("page", ""))
    context |= {"form": form, "undated": undated_impressions(form.selection)}
    return render_page(request, template, title, context)


@staff_page("campaigns.view_contract")
def insertion_order(request: HttpRequest, contract_id: int) -> HttpResponse:
    contracts = Contract.objects.select_related("advertiser", "constraint")
    contract = get_object_or_404(contracts, pk=contract_id)
    publisher = Preferences.load()
    currency = Currency(publisher.currency)
    per_click = contract.pricing == Contract.Pricing.CPC
    context = {
        "contract": contract,
        "creatives": contract.creatives.filter(active=True),
        "rules": [_in_full(clause) for clause in contract.full_targeting.clauses],
        "publisher": publisher,
        "price": describe_price(contract, currency),
        "total": None if per_click else currency.format(value(contract, currency)),
        "today": clock.today(),
    }
    return render(request, "reports/insertion_order.html", context)


def _in_full(clause: Clause) -> str:
    """A rule in words. An order is signed, so no list in it is cut short."""
    values = listed(sorted(clause.values), "or", most=len(clause.values))
    return f"{clause.label}: {'not ' if clause.excluded else ''}{values}"
