from django.http import Http404, HttpRequest, HttpResponse

from campaigns import clock
from campaigns.models import Contract
from desk.insight.changes import changes
from desk.insight.clicks import by_audience, by_creative
from desk.insight.gain import gain
from desk.insight.headlines import Rate, click_rate
from desk.insight.pacing import pacings
from desk.insight.progress import progress
from desk.pages import render_page, staff_page
from desk.reports.currency import Currency
from desk.reports.money import describe_price, earned, value


@staff_page("campaigns.view_contract")
def contract(request: HttpRequest, pk: int) -> HttpResponse:
    found = pacings(Contract.objects.filter(pk=pk), clock.now())
    if not found:
        raise Http404("There is no such contract.")
    pacing, currency = found[0], Currency.load()
    shown = pacing.contract
    rate = Rate(shown.clicks, shown.delivered_here)
    likely_rate = rate.share or click_rate(pacing.today).recent.share or 0
    context = {
        "contract": shown,
        "pacing": pacing,
        "progress": progress(pacing),
        "click_rate": rate,
        "gain": gain(shown.deliveries.all()),
        "currency": currency,
        "price": describe_price(shown, currency),
        "value": value(shown, currency, likely_rate),
        "earned": earned([shown], currency)[pk],
        "audiences": by_audience(shown),
        "creatives": by_creative(shown),
        "changes": changes(shown),
    }
    return render_page(request, "insight/contract.html", shown.name, context)
