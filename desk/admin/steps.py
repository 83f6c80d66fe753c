"""The page behind a contract's Pause, Hold, Cancel and other buttons."""

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from campaigns.errors import Refusal
from campaigns.models import Contract
from desk.admin.booking.slips import slips_before
from desk.admin.holds import HoldField, suggested_hold
from desk.forms import add_refusal
from desk.pages import render_page, staff_page
from desk.selling.steps import outcome, step_to, take_step

Status = Contract.Status


class StepForm(forms.Form):
    version = forms.IntegerField(required=False, widget=forms.HiddenInput)
    hold_until = HoldField(label="Hold until the end of", required=False)


@staff_page("campaigns.change_contract")
def step_page(request: HttpRequest, pk: int, status: str) -> HttpResponse:
    if status not in Status.values:
        raise Http404
    contract = get_object_or_404(Contract, pk=pk)
    step = step_to(contract, Status(status))
    initial = {"version": contract.version, "hold_until": suggested_hold(contract)}
    form = StepForm(request.POST if request.method == "POST" else None, initial=initial)
    if step.status != Status.HELD:
        del form.fields["hold_until"]
    if form.is_valid():
        try:
            messages.success(
                request, outcome(take_step(contract, step.status, **form.cleaned_data))
            )
            return redirect("dashboards:contract", pk)
        except Refusal as refusal:
            add_refusal(form, refusal)
    context: dict[str, object] = {"contract": contract, "step": step, "form": form}
    context["slips"] = slips_before(contract, step.status)
    return render_page(request, "desk/step.html", f"{step.label}: {contract}", context)
