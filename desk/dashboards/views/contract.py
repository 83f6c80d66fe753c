from django.http import Http404, HttpRequest, HttpResponse

from billing.currency import Currency
from billing.earnings import dated_value, describe_price, earned
from campaigns import clock
from campaigns.models import Contract
from desk.dashboards.changes import changes
from desk.dashboards.clicks import by_audience, by_creative
from desk.dashboards.gain import measured_lift
from desk.dashboards.headlines import Rate, recent_click_rate
from desk.dashboards.learned import lessons
from desk.dashboards.progress import progress
from desk.pages import render_page, staff_page
from scheduling.pacing import pacings


@staff_page("campaigns.view_contract")
def contract(request: HttpRequest, pk: int) -> HttpResponse:
    found = pacings(Contract.objects.filter(pk=pk), clock.now())
    if not found:
        raise Http404("There is no such contract.")
    pacing, currency = found[0], Currency.load()
    shown = pacing.contract
    rate = Rate(shown.clicks, shown.delivered_here)
    likely_rate = rate.share or recent_click_rate()
    context = {
        "contract": shown,
        "pacing": pacing,
        "progress": progress(pacing),
        "click_rate": rate,
        "gain": measured_lift(shown.deliveries.all()),
        "currency": currency,
        "price": describe_price(shown, currency),
        "value": dated_value(shown, currency, likely_rate),
        "earned": earned([shown], currency)[pk],
        "audiences": by_audience(shown),
        "lessons": lessons(shown),
        "creatives": by_creative(shown),
        "changes": changes(shown),
    }
    return render_page(request, "dashboards/contract.html", shown.name, context)
