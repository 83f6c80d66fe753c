from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from billing.currency import Currency
from billing.models import ClosedMonth
from campaigns import clock
from campaigns.models import Contract, Delivery, Order, Preferences
from campaigns.targeting import Targeting
from desk.dashboards import headlines
from desk.dashboards.attention import (
    Notice,
    concerns,
    rendering_notices,
    schedule_notices,
    traffic_notices,
)
from desk.dashboards.first_steps import first_steps
from desk.dashboards.gain import measured_lift
from desk.dashboards.readiness import best_stage
from desk.dashboards.timeline import timeline
from desk.pages import render_page, staff_page
from inventory.availability.stock import ImpressionStock, take_stock
from inventory.booking.changes import why_zone_is_fixed
from scheduling.creative_faults import creative_faults
from scheduling.pacing import pacings

RUNNING_SHOWN = 7
FLAGS_SHOWN = 3
FLAGS_A_PAGE = 50


def dashboard(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    """Unfold calls this to fill the admin's index. It solves nothing."""
    context["title"] = "Home"
    if not request.user.has_perm("campaigns.view_contract"):
        return context
    now, today, preferences = clock.now(), clock.today(), Preferences.load()
    stock, currency = take_stock(now), Currency(preferences.currency)
    claiming = pacings(Contract.objects.claiming(now), now)
    running = [pacing for pacing in claiming if pacing.running]
    click_rate = headlines.click_rate(today)
    recent = Delivery.objects.filter(date__range=headlines.period(today))
    sees_traffic = request.user.has_perm("inventory.view_traffic") and len(stock.outlook.segments)
    steps = first_steps()
    return context | {
        "steps": steps,
        "zone": clock.zone().key,
        "now": now,
        "zone_is_open": bool(steps) and not why_zone_is_fixed(),
        "stage": best_stage()
        if steps and request.user.has_perm("inventory.view_traffic")
        else None,
        "has_contracts": Contract.objects.exists(),
        "notices": _notices(request, stock),
        "concerns": concerns(claiming, creative_faults(stock)),
        "flags_shown": FLAGS_SHOWN,
        "days": headlines.DAYS,
        "today": today,
        "currency": currency,
        "revenue": headlines.revenue(stock, currency, click_rate.recent.share or 0),
        "bills_otherwise": Order.objects.exists() or ClosedMonth.standing().exists(),
        "sell_through": headlines.sell_through(stock),
        "fill_rate": headlines.fill_rate(today),
        "click_rate": click_rate,
        "gain": measured_lift(recent) if preferences.holdout else None,
        "chart": timeline(stock, Targeting(), headlines.DAYS).chart() if sees_traffic else None,
        "running": running[:RUNNING_SHOWN],
        "running_count": len(running),
    }


@staff_page("campaigns.view_contract")
def attention(request: HttpRequest) -> HttpResponse:
    now = clock.now()
    stock = take_stock(now)
    found = concerns(pacings(Contract.objects.claiming(now), now), creative_faults(stock))
    chosen = next((c for c in found if c.key == request.GET.get("show")), next(iter(found), None))
    context = {
        "notices": _notices(request, stock),
        "concerns": found,
        "chosen": chosen,
        "page": Paginator(chosen.flags if chosen else [], FLAGS_A_PAGE).get_page(
            request.GET.get("page")
        ),
    }
    return render_page(request, "dashboards/attention.html", "Needs attention", context)


def _notices(request: HttpRequest, stock: ImpressionStock) -> list[Notice]:
    may = request.user.has_perm
    return [
        *(schedule_notices(stock.moment) if may("scheduling.view_schedule") else []),
        *(traffic_notices(stock.outlook) if may("inventory.view_traffic") else []),
        *(rendering_notices(stock) if may("campaigns.view_placement") else []),
    ]
