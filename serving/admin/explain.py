from datetime import date

from django import forms
from django.http import HttpRequest

from campaigns import clock
from campaigns.names import DAYPART, OTHER, PLACEMENT
from serving.admin.pages import AdminPage, admin_page
from serving.decision.explaining import explain
from serving.decision.slots import Moment, read_slot
from serving.decision.snapshot import Snapshot

# No attribute's name starts with an underscore.
_DAY = "_day"


class RequestForm(forms.Form):
    """A request to explain. What is left out is as a bare request made now would have it."""

    def __init__(self, snapshot: Snapshot, given: dict[str, str]) -> None:
        now = Moment.of(clock.now(), snapshot.dayparts)
        days = sorted({now.day, *(t.day for t in snapshot.tables if t.day > now.day)})
        choices = {
            PLACEMENT: list(snapshot.placements),
            **{name: [OTHER, *sorted(v - {OTHER})] for name, v in snapshot.attributes.items()},
            _DAY: [day.isoformat() for day in days],
            DAYPART: list(snapshot.dayparts.names),
        }
        usual = {name: values[0] for name, values in choices.items()} | {DAYPART: now.daypart}
        super().__init__(usual | given)
        self._dayparts = snapshot.dayparts
        for name, values in choices.items():
            self.fields[name] = forms.ChoiceField(
                label=name.replace("_", " ").strip().capitalize(),
                choices=[(value, value) for value in values],
                widget=forms.Select({"class": "ui-input"}),
            )

    def moment(self) -> Moment:
        daypart = self.cleaned_data[DAYPART]
        day = date.fromisoformat(self.cleaned_data[_DAY])
        return Moment(day, self._dayparts.hours(daypart).start, daypart)


@admin_page("campaigns.view_contract")
def explain_page(request: HttpRequest) -> AdminPage:
    snapshot, context = Snapshot.load(), dict[str, object]()
    if snapshot.placements:
        form = context["form"] = RequestForm(snapshot, {k: str(v) for k, v in request.GET.items()})
        if form.is_valid():
            slot, moment = read_slot(snapshot, form.cleaned_data), form.moment()
            context |= {
                "explanation": explain(snapshot, slot, moment),
                "schedule": snapshot.schedule,
                "day": moment.day,
                "placement": slot.placement,
                "house_ads": len(snapshot.house_rotation(slot.values, moment.day)),
            }
    return AdminPage("explain.html", "Explain a decision", context)
