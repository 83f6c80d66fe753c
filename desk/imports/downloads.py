"""The exports, as downloads."""

from django.contrib import messages
from django.contrib.auth.decorators import permission_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Contract
from desk.imports.export import contract_rows, traffic_rows
from desk.spreadsheets import WRITERS, Rows, download


@permission_required("inventory.view_traffic", raise_exception=True)
def traffic(request: HttpRequest) -> HttpResponse:
    forecast = request.GET.get("kind") == "forecast"
    return _download(request, traffic_rows(forecast), "forecast" if forecast else "traffic")


@permission_required("campaigns.view_contract", raise_exception=True)
def contracts(request: HttpRequest) -> HttpResponse:
    return _download(request, contract_rows(Contract.objects.all()), "contracts")


def _download(request: HttpRequest, rows: Rows, name: str) -> HttpResponse:
    file_format = request.GET.get("format", "csv")
    if file_format not in WRITERS:
        raise Http404
    try:
        return download(rows, f"{name}-{clock.today()}", file_format)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("admin:index")
