"""The page that offers a short contract's make-goods. The contract's page shows its card too."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from campaigns.errors import Refusal
from campaigns.models import Contract
from desk.editing.clashes import clashes_refused
from desk.pages import render_page, staff_page
from desk.selling.make_goods import FREE_LINE_PERMISSIONS, Kind, make_good, make_goods, missing
from engine.flow import SolverError


@staff_page("campaigns.change_contract")
def make_good_page(request: HttpRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(Contract.objects.with_totals(), pk=pk)
    may_add, offered = request.user.has_perms(FREE_LINE_PERMISSIONS), []
    try:
        if request.method == "POST":
            kind, text = request.POST.get("kind", ""), request.POST.get("text", "")
            if kind == Kind.FREE_LINE and not may_add:
                raise PermissionDenied
            with clashes_refused():
                booked = make_good(pk, kind, text)
            messages.success(request, f"Done: {text[0].lower()}{text[1:]}.")
            return redirect("dashboards:contract", booked.pk)
        offered = [m for m in make_goods(contract) if may_add or m.kind != Kind.FREE_LINE]
    except (Refusal, SolverError) as refusal:
        messages.error(request, str(refusal))
        if request.method == "POST":
            return redirect(request.path)
    context = {"contract": contract, "missing": missing(contract), "make_goods": offered}
    return render_page(request, "desk/make_good.html", f"Make good: {contract}", context)
