from django.conf import settings
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns.errors import Refusal
from campaigns.models import Attribute
from campaigns.names import DEVICE
from campaigns.wording import listed
from inventory.booking.errors import WouldBreak
from serving.admin.pages import AdminPage, admin_page
from serving.events.unknown import COUNTRY, adopt_detected, adopt_unknown, still_unknown
from serving.models import UnknownValue

_MAY_ADOPT = ("campaigns.add_attribute", "campaigns.add_attributevalue")


@admin_page("serving.view_unknownvalue")
def unknown_page(request: HttpRequest) -> AdminPage | HttpResponse:
    may_adopt = request.user.has_perms(_MAY_ADOPT)
    if request.method == "POST":
        if not may_adopt:
            raise PermissionDenied
        try:
            messages.success(request, _act(request))
        except WouldBreak as refusal:
            return _confirmation(request, refusal)
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return redirect("admin:serving_unknownvalue_changelist")
    known = set(Attribute.objects.values_list("name", flat=True))
    context = {
        "rows": still_unknown().order_by("attribute", "-requests", "value"),
        "known": known,
        "may_adopt": may_adopt,
        "offer_device": DEVICE not in known,
        "offer_country": COUNTRY not in known and settings.ADLOT_COUNTRY_HEADER,
    }
    return AdminPage("unknown.html", "Unknown values", context)


def _confirmation(request: HttpRequest, refusal: WouldBreak) -> AdminPage:
    """The contracts that an adoption would leave short, with the same post to send again."""
    fields = ("attribute", "action", "value", "detect")
    context = {
        "posted": [(name, value) for name in fields for value in request.POST.getlist(name)],
        "shortfalls": sorted(refusal.shortfalls.items(), key=lambda pair: -pair[1]),
        "can_accept_shortfall": True,
    }
    return AdminPage("adopt_anyway.html", "Nothing was adopted", context)


def _act(request: HttpRequest) -> str:
    accepts = bool(request.POST.get("accept_shortfall"))
    if (detected := request.POST.get("detect")) in (DEVICE, COUNTRY):
        adopt_detected(detected, accept_shortfall=accepts)
        return f"Adlot now records the {detected} of every request."
    rows = UnknownValue.objects.filter(attribute=request.POST.get("attribute", ""))
    action = request.POST.get("action")
    ticked = set(request.POST.getlist("value"))
    chosen = [row for row in rows if action == "adopt_all" or row.value in ticked]
    if not chosen:
        raise Refusal("Tick at least one value first.")
    if action == "dismiss":
        rows.filter(pk__in=[row.pk for row in chosen]).delete()
        return f"Dismissed {listed(map(str, chosen))}."
    adopt_unknown(chosen, accept_shortfall=accepts)
    return f"Adopted {listed(map(str, chosen))}."
