"""The billing statement's page, and closing and reopening its month."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from billing.amounts import Amounts
from billing.closing import close_month, months_to_close, reopen_month
from billing.models import ClosedMonth
from billing.statements import MonthlyStatement, delivered_lines, statement
from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Advertiser, Preferences
from campaigns.periods import Period
from campaigns.wording import listed
from desk.editing.clashes import clashes_refused
from desk.forms import StyledFormMixin, add_refusal
from desk.pages import render_page, staff_page
from desk.reports.exports import statement_file
from desk.reports.forms import StatementForm


class ReopenForm(StyledFormMixin, forms.Form):
    reason = forms.CharField(max_length=500, help_text="It stays on record, with your name.")


@staff_page("reports.view_statement")
def statement_page(request: HttpRequest) -> HttpResponse:
    form = StatementForm(request.GET.dict())
    template, title = "reports/statement.html", "Billing statement"
    if not form.is_valid():
        return render_page(request, template, title, {"form": form})
    advertiser, file_format = form.cleaned_data["advertiser"], form.cleaned_data["format"]
    shown = statement(form.cleaned_data["month"], advertiser)
    if file_format == "print":
        issued = clock.local(shown.closed.closed).date() if shown.closed else clock.today()
        context = {"statement": shown, "publisher": Preferences.load(), "today": issued}
        return render(request, "reports/statement_print.html", context)
    if file_format:
        return statement_file(shown, file_format)
    return render_page(request, template, title, {"form": form} | _context(shown, advertiser))


def _context(shown: MonthlyStatement, advertiser: Advertiser | None) -> dict[str, Any]:
    month, currency = shown.month, shown.currency
    reported = shown.own
    if shown.closed:
        reported = Amounts.total(delivered_lines(month, currency, advertiser), currency).gross
    waiting = months_to_close(Period.month_of(clock.today()).month_before)
    return {
        "statement": shown,
        "reported": reported,
        "changed_by": reported - shown.own,
        "latest": ClosedMonth.standing().first(),
        "waiting": waiting[0] if waiting and waiting[0] != month else None,
        "reopenings": ClosedMonth.objects.filter(month=month.start).exclude(reopened=None),
    }


@staff_page("reports.view_statement", "billing.add_closedmonth")
def close_page(request: HttpRequest, month: str) -> HttpResponse:
    period, form = _month(month), forms.Form(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            with clashes_refused():
                closed = close_month(
                    period, request.user.get_username(), "with_earlier" in request.POST
                )
            messages.success(request, f"Closed {listed(map(str, closed))}.")
            return _back_to(month)
        except Refusal as refusal:
            add_refusal(form, refusal)
    earlier = listed(f"{each.start:%B %Y}" for each in months_to_close(period)[:-1])
    context = {"form": form, "statement": statement(period), "earlier": earlier}
    return render_page(request, "reports/close.html", f"Close {period.start:%B %Y}", context)


@staff_page()
def reopen_page(request: HttpRequest, month: str) -> HttpResponse:
    if not request.user.is_superuser:
        raise PermissionDenied
    period, form = _month(month), ReopenForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            with clashes_refused():
                closing = reopen_month(period, request.user, form.cleaned_data["reason"])
            messages.success(request, f"{closing} is open again.")
            return _back_to(month)
        except Refusal as refusal:
            add_refusal(form, refusal)
    context = {"form": form, "month": period.start}
    return render_page(request, "reports/reopen.html", f"Reopen {period.start:%B %Y}", context)


def _month(text: str) -> Period:
    try:
        return Period.parse_month(text)
    except Refusal:
        raise Http404 from None


def _back_to(month: str) -> HttpResponse:
    return redirect(f"{reverse('admin:reports_statement_changelist')}?month={month}")
