"""The query strings of the pages. A part that is wrong is named on the page and left out."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.http import QueryDict

from campaigns.targeting import Targeting
from campaigns.validation import refusal_as_error
from campaigns.vocabulary import Vocabulary

#: How far the forecast chart looks to each side of today, in days.
SPANS = {30: "30 days", 90: "90 days", 182: "6 months", 365: "12 months"}
CONFIDENCES = (50, 80, 90, 95, 99)


class ParsedTargetingField(forms.CharField):
    def clean(self, value: Any) -> Targeting:
        with refusal_as_error():
            return Vocabulary.load().parse(super().clean(value))


class QueryForm(forms.Form):
    """A dashboard's query string.

    Every field is optional. `choices` gives those that depend on the site.
    """

    def __init__(self, data: QueryDict, **choices: Iterable[object]) -> None:
        super().__init__(data)
        for name, values in choices.items():
            self.fields[name] = forms.ChoiceField(choices=[(str(v), str(v)) for v in values])
        for field in self.fields.values():
            field.required = False
        self.full_clean()

    def get(self, name: str, default: Any = None) -> Any:
        return self.cleaned_data.get(name) or default


class CalendarQuery(QueryForm):
    start = forms.DateField()
    targeting = ParsedTargetingField()


class ForecastQuery(QueryForm):
    days = forms.TypedChoiceField(choices=SPANS, coerce=int)
    targeting = ParsedTargetingField()


class BacktestQuery(QueryForm):
    confidence = forms.IntegerField(min_value=CONFIDENCES[0], max_value=CONFIDENCES[-1])


class ScheduleQuery(QueryForm):
    day = forms.DateField()
    group = forms.IntegerField(min_value=1, max_value=2**31)
    contract = forms.IntegerField(min_value=1, max_value=2**63 - 1)
