"""The page behind an advertiser's link."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from campaigns.audience import with_audience
from campaigns.models import Preferences
from desk.reports.delivery import delivery_report
from desk.reports.exports import report_file
from desk.reports.forms import AdvertiserReportForm
from desk.reports.links import find_link, shown_contracts
from desk.reports.models import ReportLink
from desk.reports.screen import report_context

#: The address is the key, so it is kept from search engines and from other sites.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'",
    "Referrer-Policy": "no-referrer",
    "X-Robots-Tag": "noindex, nofollow",
}


@require_safe
@never_cache
def advertiser_report(request: HttpRequest, secret: str) -> HttpResponse:
    link = find_link(secret)
    response = _page(request, link) if link else render(request, "reports/gone.html", status=404)
    for name, value in _HEADERS.items():
        response[name] = value
    return response


def _page(request: HttpRequest, link: ReportLink) -> HttpResponse:
    form = AdvertiserReportForm(request.GET.dict(), link.advertiser, spend=link.show_spend)
    money = "Spend" if link.show_spend else None
    contracts = with_audience(shown_contracts(link.advertiser)).with_totals()
    context = {
        "form": form,
        "advertiser": link.advertiser.name,
        "publisher": Preferences.load().publisher,
        "contracts": contracts.select_related("order"),
    }
    if form.is_valid():
        report = delivery_report(form.selection)
        if file_format := form.cleaned_data["format"]:
            return report_file(report, file_format, money)
        context |= report_context(
            form, report, form.tabs(form.GROUPINGS), money, request.GET.get("page", "")
        )
    return render(request, "reports/advertiser.html", context)
