"""The live parts of the booking page. Each view answers with a piece of that page."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from http import HTTPStatus
from threading import Lock
from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.http import urlencode
from django.utils.text import capfirst

from billing.currency import Currency
from campaigns import clock
from campaigns.abandoning import CLIENT_LEFT, Abandoned, abandoned_when, stop_if_abandoned
from campaigns.amounts import FACTOR_DECIMALS
from campaigns.errors import Refusal
from campaigns.models import Contract
from campaigns.vocabulary import Vocabulary
from desk.admin import cells
from desk.admin.booking.enquiry_form import EnquiryForm
from desk.admin.booking.quote_summary import (
    QuoteSummary,
    bar_of,
    sponsorship_bar,
    sponsorship_summary,
    summary_of,
)
from desk.forms import AmountField
from desk.pages import staff_page
from desk.reports.selection import ATTRIBUTE
from desk.selling.priced_quotes import PricedQuote, priced_quote
from desk.selling.priced_sponsorships import PricedSponsorship, priced_sponsorship
from engine.flow import SolverError
from inventory.availability.enquiry import Enquiry
from inventory.availability.quotes import by_value, by_week, stock_for
from scheduling.previews import importance_effect

#: `by` is this, or `ATTRIBUTE` and a name.
WEEK = "week"

_NOTHING = "Nothing to sell here"
_UNCHECKED = "Availability could not be worked out just now. Try again in a moment."
_SHOWN_CHANGES = 6

_solving = Lock()


@staff_page("campaigns.view_contract")
def quote(request: HttpRequest) -> HttpResponse:
    """The verdict, the details and the contenders in one answer."""
    return _answer(request, "quote", quote_context)


@staff_page("campaigns.view_contract")
def verdict(request: HttpRequest) -> HttpResponse:
    """Whether it fits, and the supply: the quick part of `quote`."""
    return _answer(request, "verdict", partial(quote_context, details=False, contenders=False))


@staff_page("campaigns.view_contract")
def details(request: HttpRequest) -> HttpResponse:
    """The offers, the value and the expected clicks."""
    return _answer(request, "details", partial(quote_context, contenders=False))


@staff_page("campaigns.view_contract")
def contenders(request: HttpRequest) -> HttpResponse:
    """The competing contracts with their costs, which depend on neither quantity nor price."""
    return _answer(request, "contenders", partial(quote_context, details=False))


@staff_page("campaigns.view_contract")
def breakdown(request: HttpRequest) -> HttpResponse:
    by = request.GET.get("by", WEEK)
    return _answer(request, "breakdown", partial(breakdown_context, by=by))


@staff_page("campaigns.view_contract")
def importance(request: HttpRequest, pk: int) -> HttpResponse:
    context = importance_context(get_object_or_404(Contract, pk=pk), request.GET.get("importance"))
    return render(request, "desk/booking/importance.html", context)


def _answer(
    request: HttpRequest, template: str, context_of: Callable[[EnquiryForm], dict[str, Any]]
) -> HttpResponse:
    """Draw a part of the panel, unless the browser hangs up first."""
    try:
        with abandoned_when(request.META.get(CLIENT_LEFT)):
            context = context_of(EnquiryForm(request.GET))
    except Abandoned:
        return HttpResponse(status=HTTPStatus.NO_CONTENT)
    return render(request, f"desk/booking/{template}.html", context)


def _solve_book(enquiry: Enquiry) -> None:
    """Solve the book in one thread, so that questions in quick succession share that solve."""
    with _solving:
        stop_if_abandoned()
        _ = stock_for(enquiry).selling_book.flow
    stop_if_abandoned()


def quote_context(
    question: EnquiryForm, *, details: bool = True, contenders: bool = True
) -> dict[str, Any]:
    if not question.has_dates:
        return {}
    if question.fault:
        return {"verdict": QuoteSummary("warn", "Cannot be checked yet", question.fault)}
    stored, terms = question.stored, question.terms
    if stored and stored.end == terms.end < clock.today():
        sentence = "Choose a later last day to see what more it could have."
        return {"verdict": QuoteSummary("plain", "The flight is over", sentence)}
    parts = {"details": details, "contenders": contenders}
    priced: PricedQuote | PricedSponsorship
    try:
        _solve_book(question.enquiry)
        if question.is_sponsorship:
            priced = priced_sponsorship(terms, question.enquiry, stored, **parts)
            summary, bar = sponsorship_summary(priced), sponsorship_bar(priced)
        else:
            priced = priced_quote(terms, question.enquiry, stored, **parts)
            summary, bar = summary_of(priced), bar_of(priced)
    except Refusal as refusal:
        headline = "Cannot be checked yet" if refusal.field == "frequency_cap" else _NOTHING
        return {"verdict": QuoteSummary("warn", headline, str(refusal))}
    except SolverError:
        return {"verdict": QuoteSummary("warn", "Not checked", _UNCHECKED), "unchecked": True}
    return {
        "priced": priced,
        "verdict": summary,
        "bar": bar,
        "sponsorship": question.is_sponsorship,
        "offers": [(remedy, urlencode(remedy.fields)) for remedy in priced.remedies],
        "value": None if priced.value is None else Currency.load().format(priced.value),
    }


def breakdown_context(question: EnquiryForm, by: str) -> dict[str, Any]:
    if question.fault or question.is_sponsorship:
        return {}
    attributes = {ATTRIBUTE + name: name for name in Vocabulary.load().values}
    by = by if by in attributes else WEEK
    try:
        _solve_book(question.enquiry)
        if by == WEEK:
            weeks = by_week(question.enquiry)
            parts = [(cells.days(p.enquiry.start, p.enquiry.end), p) for p in weeks]
        else:
            parts = [(capfirst(p.label), p) for p in by_value(question.enquiry, attributes[by])]
    except (Refusal, SolverError):
        return {}  # The verdict above it gives the reason.
    choices = {WEEK: WEEK, **attributes}
    return {
        "by": by,
        "choices": [(key, name.replace("_", " ")) for key, name in choices.items()],
        "parts": [(label, part, part.reachable - part.available) for label, part in parts],
        "largest": max((part.reachable for _, part in parts), default=0),
    }


def importance_context(contract: Contract, typed: str | None) -> dict[str, Any]:
    try:
        wanted: Decimal = AmountField(decimals=FACTOR_DECIMALS).clean(typed)
        Contract._meta.get_field("importance").run_validators(wanted)
        if wanted == contract.importance:
            return {}
        changes = importance_effect(contract, wanted)
    except ValidationError as error:
        return {"importance_note": error.messages[0]}
    except (Refusal, SolverError) as error:
        return {"importance_note": str(error) if isinstance(error, Refusal) else _UNCHECKED}
    if not changes or changes[0].contract != contract:
        return {"importance_note": "It has no impressions planned for its next day."}
    own, *others = changes
    moved = [c for c in others if round(c.before, 4) != round(c.after, 4)]
    return {"changes": [own, *moved[:_SHOWN_CHANGES]], "more_changes": moved[_SHOWN_CHANGES:]}
