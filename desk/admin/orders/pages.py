"""An order's page, and the pages behind its buttons."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from billing.currency import Currency
from billing.earnings import describe_price, earned
from billing.orders import order_value
from campaigns.errors import Refusal
from campaigns.models import Contract, Order
from desk.admin import cells
from desk.admin.booking.slips import slips_before
from desk.admin.holds import suggested_hold
from desk.admin.steps import StepForm
from desk.dashboards.headlines import recent_click_rate
from desk.editing.clashes import clashes_refused
from desk.forms import add_refusal
from desk.pages import render_page, staff_page
from desk.selling.orders import BUTTONS, renew_order, verdicts, with_lines
from inventory.booking.errors import BookingsRefused
from inventory.booking.orders import leading_line, take_order_step

Status = Contract.Status


def _find(pk: int) -> Order:
    return get_object_or_404(with_lines(Order.objects.all()), pk=pk)


@staff_page("campaigns.view_order", "campaigns.view_contract")
def overview(request: HttpRequest, pk: int) -> HttpResponse:
    order, currency = _find(pk), Currency.load()
    lines = list(order.lines.all())
    value = order_value(order, lines, currency, recent_click_rate())
    worth, judged = {line.contract.pk: line.amounts for line in value.lines}, verdicts(lines)
    waiting = [judged[line.pk] for line in lines if line.status in (Status.DRAFT, Status.HELD)]
    context = {
        "order": order,
        "leader": leading_line(lines),
        "currency": currency,
        "value": value,
        "delivered": sum(line.contract.delivered for line in value.lines),
        "has_sponsor": any(line.contract.is_sponsorship for line in value.lines),
        "earned": sum(earned(lines, currency).values()),
        "buttons": {name: button for name, button in BUTTONS.items() if button.step.lines(lines)},
        "waiting": len(waiting),
        "refused": sum(verdict.tone != "good" for verdict in waiting),
        "rows": [
            {
                "line": line,
                "flight": cells.days(line.start, line.end),
                "where": cells.where(line.full_targeting),
                "price": describe_price(line, currency),
                "amounts": worth.get(line.pk),
                "verdict": judged.get(line.pk),
            }
            for line in lines
        ],
    }
    return render_page(request, "desk/orders/overview.html", order.name, context)


@staff_page("campaigns.change_order", "campaigns.change_contract")
def step_page(request: HttpRequest, pk: int, step: str) -> HttpResponse:
    if step not in BUTTONS:
        raise Http404
    order, button = _find(pk), BUTTONS[step]
    lines = button.step.lines(list(order.lines.all()))
    hold_until = suggested_hold(leading_line(lines) or Contract())
    initial = {"version": order.version, "hold_until": hold_until}
    form = StepForm(request.POST if request.method == "POST" else None, initial=initial)
    if button.step.status != Status.HELD:
        del form.fields["hold_until"]
    if form.is_valid():
        try:
            with clashes_refused():
                taken = take_order_step(pk, button.step, **form.cleaned_data)
        except BookingsRefused as refused:
            for refusal in {str(each): each for each in refused.refusals.values()}.values():
                add_refusal(form, refusal)
        except Refusal as refusal:
            add_refusal(form, refusal)
        else:
            if taken:
                messages.success(request, f"“{order}” {button.outcome}.")
            else:
                messages.warning(request, f"“{order}” has no line that this applies to.")
            return redirect("admin:campaigns_order_overview", pk)
    slips = [(line, slip) for line in lines for slip in slips_before(line, button.step.status)]
    context = {"order": order, "button": button, "lines": lines, "slips": slips, "form": form}
    return render_page(request, "desk/orders/step.html", f"{button.label}: {order}", context)


@staff_page("campaigns.add_order", "campaigns.add_contract", "campaigns.add_creative")
def renew(request: HttpRequest, pk: int) -> HttpResponse:
    if request.method == "POST":
        try:
            with clashes_refused():
                pk = renew_order(pk).pk
            messages.success(request, "The renewal is saved as a draft. It claims nothing yet.")
        except Refusal as refusal:
            messages.error(request, str(refusal))
    return redirect("admin:campaigns_order_overview", pk)
