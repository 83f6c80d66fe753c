from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from campaigns import clock
from campaigns.contract_names import distinct_names
from campaigns.errors import Refusal
from campaigns.models import Contract, Delivery
from campaigns.wording import long_date
from desk.dashboards.attention import schedule_notices
from desk.dashboards.forms import ScheduleQuery
from desk.dashboards.model_file import model_file
from desk.dashboards.shares import GROUPS, SEGMENTS, Shares, contracts_in, day_totals, row_choices
from desk.dashboards.workers import workers
from desk.pages import render_page, staff_page
from engine.flow import SolverError
from scheduling.models import Run, Schedule
from scheduling.probability_table import ProbabilityTable
from scheduling.runs import request_run

GROUPS_A_PAGE = 6
ROWS_A_PAGE = 15
COLUMNS_A_PAGE = 8
RUNS_SHOWN = 5
RUNS_A_PAGE = 50


@staff_page("scheduling.view_schedule")
def schedule(request: HttpRequest) -> HttpResponse:
    now = clock.now()
    newest = Schedule.objects.defer("memory", "targets", "creative_weights").first()
    context: dict[str, Any] = {
        "schedule": newest,
        "notices": schedule_notices(now),
        "workers": workers(now),
        "runs": Run.objects.all()[:RUNS_SHOWN],
    }
    if newest:
        days = {day.date: day for day in newest.days.defer("data")}
        asked = ScheduleQuery(request.GET).get("day")
        if asked and asked not in days:
            messages.warning(request, f"The schedule does not cover {long_date(asked)}.")
        table = (days.get(asked) or days.get(clock.today()) or days[max(days)]).table()
        context |= _day(request, table)
        context |= {"days": list(days), "begun": table.day == clock.local(newest.published).date()}
    return render_page(request, "dashboards/schedule.html", "Schedule", context)


def _day(request: HttpRequest, table: ProbabilityTable) -> dict[str, Any]:
    choices = row_choices(table)
    query = ScheduleQuery(request.GET, by=choices)
    group, contract = query.get("group"), query.get("contract")
    by = query.get("by", SEGMENTS if group else GROUPS)
    rows = Paginator(Shares(table, by, group, contract, headed=True), ROWS_A_PAGE).get_page(
        request.GET.get("rows")
    )
    columns = Paginator(contracts_in(rows, contract), COLUMNS_A_PAGE).get_page(
        request.GET.get("columns")
    )
    named = Contract.objects.filter(pk__in=[*table.contracts.tolist(), contract or 0])
    return {
        "query": query,
        "table": table,
        "has_clicks": Delivery.objects.filter(contract__in=named, clicks__gt=0).exists(),
        "totals": day_totals(table),
        "groups": Paginator(Shares(table), GROUPS_A_PAGE).get_page(request.GET.get("groups")),
        "choices": choices,
        "by": by,
        "group": group,
        "contract": contract,
        "rows": rows,
        "columns": columns,
        "names": distinct_names(named),
    }


@staff_page("scheduling.view_schedule")
def runs(request: HttpRequest) -> HttpResponse:
    failed = "failed" in request.GET
    found = Run.objects.filter(status=Run.Status.FAILED) if failed else Run.objects.all()
    page = Paginator(found, RUNS_A_PAGE).get_page(request.GET.get("page"))
    context = {"runs": page, "failed": failed}
    return render_page(request, "dashboards/runs.html", "Schedule runs", context)


@staff_page("scheduling.view_schedule")
def run(_request: HttpRequest, pk: int) -> HttpResponse:
    """What the progress bar polls."""
    found = get_object_or_404(Run, pk=pk)
    return JsonResponse(
        {
            "ended": found.status not in (Run.Status.WAITING, Run.Status.RUNNING),
            "stopped": workers(clock.now()).stopped,
            "step": found.step,
            "progress": found.progress,
        }
    )


@staff_page("scheduling.view_schedule", "scheduling.add_run")
@require_POST
def reoptimise(request: HttpRequest) -> HttpResponse:
    request_run(request.user.get_username())
    return redirect("dashboards:schedule")


@staff_page("scheduling.view_schedule")
def model(request: HttpRequest, file_format: str) -> HttpResponse:
    query = ScheduleQuery(request.GET)
    day = query.get("day", clock.today())
    try:
        if "day" in query.errors:
            raise Refusal("Write the day like 2027-05-03.")
        content = model_file(day, file_format)
    except (Refusal, SolverError) as error:
        messages.error(request, f"The model could not be downloaded. {error}")
        return redirect("dashboards:schedule")
    disposition = content_disposition_header(True, f"adlot-{day}.{file_format}")
    return HttpResponse(content, "text/plain", headers={"Content-Disposition": disposition})
