"""The add and change view of a contract."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect

from billing.currency import Currency
from billing.earnings import describe_price
from campaigns import clock
from campaigns.errors import Refusal
from campaigns.models import Contract, Order, Placement
from campaigns.names import DEVICES
from desk.admin.ad_previews import warn_about
from desk.admin.booking import panel
from desk.admin.booking.creatives import MAX_SHOWN, creative_rows
from desk.admin.booking.enquiry_form import EnquiryForm, creatives_text
from desk.admin.booking.form import ContractForm
from desk.admin.booking.kinds import without_hidden
from desk.admin.booking.slips import question_about
from desk.admin.holds import suggested_hold
from desk.forms import add_refusal
from desk.pages import parse_id, render_page
from desk.selling.copies import copy_of, renewal_of
from desk.selling.orders import new_line
from desk.selling.sales import sell_contract
from desk.selling.steps import outcome
from inventory.booking.errors import Stale
from inventory.booking.requests import BookingRequest

Status = Contract.Status

#: Without JavaScript, the panel's buttons post the form under these names. They save nothing.
_LOOKS = {"check", "offer", "by"}
_FROM_LINK = (
    *("advertiser", "name", "start", "end", "constraint", "targeting"),
    *("impressions", "share"),
)


def booking_page(request: HttpRequest, object_id: str | None) -> HttpResponse:
    posted = request.method == "POST"
    editable = request.user.has_perm(f"campaigns.{'change' if object_id else 'add'}_contract")
    viewable = bool(object_id) and not posted and request.user.has_perm("campaigns.view_contract")
    if not (editable or viewable):
        raise PermissionDenied
    contract = _find(object_id) if object_id else Contract()
    if contract is None:
        messages.warning(request, "That contract does not exist. Perhaps it was deleted.")
        return redirect("admin:campaigns_contract_changelist")

    data = _with_offer(request.POST) if posted else None
    source, initial = _beginning(request, contract) if not posted else (None, {})
    may_add = request.user.has_perm("campaigns.add_advertiser")
    form = ContractForm(data, instance=contract, initial=initial, may_add_advertiser=may_add)
    rows = creative_rows(contract, data, request.FILES, source)
    context = {"form": form, "rows": rows, "editable": editable}
    if data is not None:
        looking = bool(_LOOKS & data.keys())
        valid = all([form.is_valid(), not rows.is_bound or rows.is_valid()])
        question = question_about(form, data) if valid and not looking else None
        if valid and not (looking or question):
            try:
                return _save(request, form, rows)
            except Refusal as refusal:
                add_refusal(form, refusal)
                context["stale"] = isinstance(refusal, Stale)
        context |= _returning(data, form, rows, object_id, quietly=looking)
        context |= {"question": question, "confirmed": data.get("confirmed", ""), "posted": True}
    return _draw(request, _find(object_id), context)


def _find(pk: str | None) -> Contract | None:
    number = parse_id(pk)
    return Contract.objects.with_totals().filter(pk=number).first() if number else None


def _with_offer(posted: QueryDict) -> QueryDict:
    """What was posted, with the fields that a pressed offer or answer stands for."""
    data: QueryDict = without_hidden(posted)
    for name, value in QueryDict(posted.get("offer") or posted.get("answer", "")).items():
        data[name] = value  # type: ignore[assignment]
    return data


def _beginning(request: HttpRequest, contract: Contract) -> tuple[Contract | None, dict[str, Any]]:
    """The contract that is being copied, if any, and what the fields hold at first."""
    initial: dict[str, Any] = {"hold_until": suggested_hold(contract)}
    if contract.pk:
        lowered = {n: request.GET[n] for n in ("impressions", "share") if n in request.GET}
        return None, initial | lowered
    if order := Order.objects.filter(pk=parse_id(request.GET.get("order")) or 0).first():
        initial |= new_line(order)
    source = None
    if request.user.has_perm("campaigns.view_contract"):
        source = _find(request.GET.get("renew") or request.GET.get("copy"))
    initial |= {"price": None, "once_per_page": True}
    if source:
        initial |= renewal_of(source) if "renew" in request.GET else copy_of(source)
    return source, initial | {name: request.GET[name] for name in _FROM_LINK if name in request.GET}


def _save(request: HttpRequest, form: ContractForm, rows: Any) -> HttpResponse:
    booking, seen = BookingRequest(form.instance), []
    if rows.is_bound:
        booking, seen = BookingRequest(form.instance, rows.written, rows.removed), rows.seen
    actions = {"change" if creative.pk else "add" for creative in booking.creatives}
    for action in actions | ({"delete"} if booking.removed else set()):
        if not request.user.has_perm(f"campaigns.{action}_creative"):
            raise Refusal(f"Your role cannot {action} creatives, so nothing was saved.")
    was = form.initial["status"] if form.instance.pk else None
    contract = sell_contract(booking, form.cleaned_data["new_advertiser"], seen, form.price_since)
    same_status = contract.status == was
    messages.success(request, f"“{contract}” is saved." if same_status else outcome(contract))
    if contract.status == Status.BOOKED and not contract.creatives.filter(active=True).exists():
        messages.warning(request, "It has no creative yet, and shows nothing until it has one.")
    warn_about(request, booking.creatives)
    if "_continue" in request.POST:
        return redirect("admin:campaigns_contract_change", contract.pk)
    if contract.order_id and request.user.has_perm("campaigns.view_order"):
        return redirect("admin:campaigns_order_overview", contract.order_id)
    return redirect("dashboards:contract", contract.pk)


def _returning(
    data: QueryDict, form: ContractForm, rows: Any, object_id: str | None, *, quietly: bool
) -> dict[str, Any]:
    """Make a posted form ready to be shown again, and fill the panel for what it holds."""
    for row in rows.forms if rows.is_bound else []:
        row.keep_upload()
    if quietly:
        for each in [form, *rows.forms]:
            each.errors.clear()
    asked = {**data.dict(), "contract": object_id, "sizes": creatives_text(rows.remaining)}
    enquiry_form = EnquiryForm(asked)
    context = panel.quote_context(enquiry_form)
    if "by" in data:
        context |= panel.breakdown_context(enquiry_form, str(data["by"]))
    if quietly and (stored := _find(object_id)):
        context |= panel.importance_context(stored, data.get("importance"))
    faulty = form.errors or (rows.is_bound and not quietly and not rows.is_valid())
    return context | {"refused": bool(faulty)}


def _draw(request: HttpRequest, stored: Contract | None, context: dict[str, Any]) -> HttpResponse:
    form, rows = context["form"], context["rows"]
    undecided = stored is None or stored.status in (Status.DRAFT, Status.HELD)
    end = getattr(form, "cleaned_data", {}).get("end") or form.instance.end
    placements = Placement.objects.filter(active=True)
    context |= {
        "contract": stored,
        "undecided": undecided,
        "usual_status": Status.BOOKED if undecided or stored is None else stored.status,
        "ends_in_past": bool(end and end < clock.today()),
        "media": form.media + rows.media,
        "sizes": sorted({s for p in placements for device in DEVICES for s in p.sizes_on(device)}),
        "more_creatives": stored and max(0, stored.creatives.count() - MAX_SHOWN),
    }
    if stored and form.has_past:
        context["prices"] = describe_price(stored, Currency.load())
    if form.chosen_order and undecided:
        # It is held or booked with its order, so it keeps its status or takes the order's.
        shared = {"status": stored.status} if stored else new_line(form.chosen_order)
        context |= {"usual_status": shared["status"], "order_hold": shared.get("hold_until")}
    title = stored.name if stored else "New line" if form.chosen_order else "New booking"
    return render_page(request, "desk/booking/page.html", title, context)
