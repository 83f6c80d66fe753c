from typing import Any

from django.http import HttpRequest, HttpResponse

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Preferences
from campaigns.targeting import Targeting
from desk.dashboards import audiences
from desk.dashboards.accuracy import Accuracy
from desk.dashboards.forms import CONFIDENCES, SPANS, BacktestQuery, ForecastQuery
from desk.dashboards.timeline import timeline
from desk.pages import render_page, staff_page
from inventory.availability.stock import take_stock
from inventory.models import Adjustment
from inventory.traffic.history import backtest_site

USUAL_SPAN = 90


@staff_page("inventory.view_traffic")
def forecast(request: HttpRequest) -> HttpResponse:
    template, title = "dashboards/forecast.html", "Forecast"
    stock, query = take_stock(), ForecastQuery(request.GET)
    span, targeting = query.get("days", USUAL_SPAN), query.get("targeting", Targeting())
    try:
        found = timeline(stock, targeting, span)
    except Refusal as refusal:
        return render_page(request, template, title, {"refusal": refusal})
    context = {
        "query": query,
        "spans": SPANS,
        "span": span,
        "targeting": targeting,
        "menu": audiences.menu(stock.outlook).items(),
        "cautions": stock.outlook.cautions,
        "confidence": Preferences.load().confidence,
        "timeline": found,
        "adjustments": Adjustment.objects.filter(end__gte=found.today, start__lte=found.last_day),
    }
    return render_page(request, template, title, context)


@staff_page("inventory.view_traffic")
def backtest(request: HttpRequest) -> HttpResponse:
    query, usual = BacktestQuery(request.GET), Preferences.load().confidence
    confidence = query.get("confidence", usual)
    context: dict[str, Any] = {
        "query": query,
        "confidence": confidence,
        "usual": usual,
        "confidences": sorted({*CONFIDENCES, usual, confidence}),
    }
    try:
        context["accuracy"] = Accuracy(backtest_site(clock.today(), confidence))
    except Refusal as refusal:
        context["refusal"] = refusal
    return render_page(request, "dashboards/backtest.html", "Forecast accuracy", context)
