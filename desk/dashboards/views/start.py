"""The page for a publisher who has no export: an estimate, and what can be sold so far."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from campaigns.errors import Refusal
from campaigns.models import Placement
from desk.dashboards.readiness import QUOTED_DAYS, Stage, available_on, readiness
from desk.editing.clashes import clashes_refused
from desk.forms import CountField, StyledFormMixin, add_refusal
from desk.pages import render_page, staff_page
from inventory.traffic.estimates import open_to_estimates, save_estimate

PLACEMENTS_A_PAGE = 12


class EstimateForm(StyledFormMixin, forms.Form):
    views = CountField(
        label="Page views a day",
        help_text="Of the pages that carry the placement, on an ordinary day. If in doubt, go low. "
        "0 removes an estimate.",
    )
    placements = forms.ModelMultipleChoiceField(
        Placement.objects.none(),
        label="On which placements",
        widget=forms.CheckboxSelectMultiple({"class": "ui-check"}),
        help_text="Each one gets all of these page views.",
        error_messages={"required": "Choose at least one placement."},
    )

    def __init__(self, data: Any = None) -> None:
        super().__init__(data)
        self.choices = self.fields["placements"].queryset = open_to_estimates()  # type: ignore[attr-defined]
        if len(self.choices) == 1:
            self.initial["placements"] = self.choices


@staff_page("inventory.view_traffic")
def start(request: HttpRequest) -> HttpResponse:
    form = EstimateForm(request.POST if request.method == "POST" else None)
    if form.is_bound and not request.user.has_perm("inventory.add_traffic"):
        raise PermissionDenied
    if form.is_valid():
        try:
            with clashes_refused():
                save_estimate(list(form.cleaned_data["placements"]), form.cleaned_data["views"])
        except Refusal as refusal:
            add_refusal(form, refusal)
        else:
            done = "saved" if form.cleaned_data["views"] else "removed"
            messages.success(request, f"The estimate is {done}.")
            return redirect("dashboards:start")
    page = Paginator(readiness(), PLACEMENTS_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "page": page,
        "rows": [(each, available_on(each.placement)) for each in page],
        "days": QUOTED_DAYS,
        "stages": list(Stage),
    }
    return render_page(request, "dashboards/start.html", "Start without an export", context)
