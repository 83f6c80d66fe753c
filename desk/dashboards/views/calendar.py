from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import render

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.names import PLACEMENT
from campaigns.targeting import Targeting
from desk.dashboards import audiences
from desk.dashboards.forms import CalendarQuery
from desk.dashboards.sponsored import sponsored_days
from desk.dashboards.weeks import Calendar
from desk.pages import render_page, staff_page
from engine.flow import SolverError
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import stock_for
from inventory.availability.stock import ImpressionStock

ROWS_A_PAGE = 12


@staff_page("inventory.view_traffic")
def calendar(request: HttpRequest) -> HttpResponse:
    """The inventory calendar.

    Drawn from the plan alone. The page then asks `row` for the rows that are in sight.
    """
    template, title = "dashboards/calendar.html", "Inventory calendar"
    stock = _stock()
    attributes = audiences.attributes(stock.outlook)
    query = CalendarQuery(request.GET, by=attributes)
    try:
        weeks = Calendar(stock, query.get("start", clock.today()))
    except Refusal as refusal:
        return render_page(request, template, title, {"refusal": refusal})
    by, within = query.get("by", PLACEMENT), query.get("targeting", Targeting())
    page = Paginator(weeks.values(by, within), ROWS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "query": query,
        "attributes": attributes,
        "by": by,
        "targeting": within,
        "menu": audiences.menu(stock.outlook).items(),
        "cautions": stock.outlook.cautions,
        "calendar": weeks,
        "page": page,
        "sponsors": [
            (own.contract, own.by_week(weeks.weeks))
            for own in sponsored_days(stock, weeks.first, weeks.last, within)
        ],
        "rows": [
            ("All" if within.clauses else "Whole site", weeks.row(within)),
            *((value, weeks.row(within & Targeting.only(by, value))) for value in page),
        ],
    }
    return render_page(request, template, title, context)


@staff_page("inventory.view_traffic")
def row(request: HttpRequest) -> HttpResponse:
    query = CalendarQuery(request.GET)
    if query.errors:
        return HttpResponseBadRequest(query.errors.as_text(), content_type="text/plain")
    try:
        weeks = Calendar(_stock(), query.get("start", clock.today()))
        quoted = weeks.quoted(query.get("targeting"))
    except Refusal as refusal:
        return HttpResponseBadRequest(str(refusal), content_type="text/plain")
    except SolverError as error:
        return HttpResponse(str(error), content_type="text/plain", status=503)
    return render(request, "dashboards/calendar_cells.html", {"row": quoted})


def _stock() -> ImpressionStock:
    """The stock that quotes use, so that it is solved once for both."""
    return stock_for(Enquiry(clock.today(), clock.today()))
