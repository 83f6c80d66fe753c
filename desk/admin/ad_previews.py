"""What staff are told about an ad: while they edit it, and when they have saved it."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_POST

from campaigns.ad_warnings import ad_warnings
from campaigns.bundles import uploaded_bundle
from campaigns.errors import Refusal
from campaigns.models import Ad, Contract
from campaigns.targeting import Targeting
from desk.admin.ad_form import AdForm
from desk.editing import kept_images
from desk.pages import parse_id, staff_page

_EDITING = [f"campaigns.{act}_{ad}" for act in ("add", "change") for ad in ("creative", "housead")]


@staff_page()
@require_POST
def preview_page(request: HttpRequest) -> JsonResponse:
    """The frame and the warnings for an editor's fields. An uploaded bundle is kept for later."""
    if not any(map(request.user.has_perm, _EDITING)):
        raise PermissionDenied
    data, size = request.POST.copy(), None
    if upload := request.FILES.get("bundle"):
        try:
            size = uploaded_bundle(upload).size
        except Refusal as refusal:
            return JsonResponse({"html": "", "warnings": [str(refusal)]})
        upload.name = "bundle.zip"
        data["kept_bundle"] = kept_images.keep(upload)
        if size:
            data["width"], data["height"] = map(str, size)
    preview = AdForm(data).preview(_contract(request))
    answer = {name: preview[name] for name in ("html", "warnings")}
    return JsonResponse(answer | {"kept_bundle": data.get("kept_bundle"), "size": size})


def warn_about(request: HttpRequest, ads: Iterable[Ad]) -> None:
    for ad in ads:
        for warning in ad_warnings(ad):
            messages.warning(request, f"“{ad}”: {warning}")


def _contract(request: HttpRequest) -> Contract | None:
    """The contract with the targeting that its booking page has just now, or else as stored."""
    if "targeting" in request.POST:
        with suppress(Refusal):
            targeting = str(Targeting.parse(request.POST["targeting"]))
            return Contract(targeting=targeting, start=date.min, end=date.max)
    if request.user.has_perm("campaigns.view_contract"):
        return Contract.objects.filter(pk=parse_id(request.POST.get("contract")) or 0).first()
    return None
