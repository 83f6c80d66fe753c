"""The targeting picker and the daypart editor."""

import json
from collections.abc import Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.utils.safestring import SafeString

from campaigns.dayparts import HOURS, Dayparts
from campaigns.names import attribute_value
from campaigns.validation import refusal_as_error
from campaigns.vocabulary import Vocabulary


class _OwnTemplate(forms.Widget):
    """A widget drawn by one of the project's templates.

    Django looks for a widget's template in the apps, and Adlot's are in templates/.
    """

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        return super().render(name, value, attrs, TemplatesSetting())


class TargetingPicker(_OwnTemplate):
    """Targeting as text, which targeting.js edits by pickers."""

    template_name = "desk/widgets/targeting.html"

    class Media:
        css = {"all": ["desk/targeting.css"]}
        js = [forms.Script("desk/targeting.js", type="module")]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        return context | {"vocabulary": json.dumps(list(Vocabulary.load().values.items()))}


class TargetingField(forms.CharField):
    widget = TargetingPicker

    def clean(self, value: Any) -> str:
        with refusal_as_error():
            targeting = str(Vocabulary.load().parse(super().clean(value)))
        self.validate(targeting)
        return targeting


class DaypartEditor(_OwnTemplate):
    """A row for each daypart, and spare ones. Its value is a list of (name, first hour)."""

    template_name = "desk/widgets/dayparts.html"
    use_fieldset = True
    SPARE_ROWS = 2

    class Media:
        js = [forms.Script("desk/dayparts.js", type="module")]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        rows = [*(value or []), *[("", "")] * self.SPARE_ROWS]
        return {"name": name, "rows": rows, "hours": [str(hour) for hour in range(HOURS)]}

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[tuple[str, str]]:
        rows = zip(data.getlist(f"{name}_name"), data.getlist(f"{name}_hour"), strict=False)
        return [(part, hour) for part, hour in rows if part.strip()]

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return f"{name}_name" not in data


class DaypartField(forms.Field):
    widget = DaypartEditor

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Mapping):
            dayparts = Dayparts.of(value)
            return list(zip(dayparts.names, map(str, dayparts.starts), strict=True))
        return value

    def to_python(self, value: Any) -> dict[str, int]:
        starts: dict[str, int] = {}
        for typed, hour in value or []:
            name = attribute_value(typed)
            if name in starts:
                raise ValidationError(f"Two dayparts are named “{name}”.")
            if hour not in map(str, range(HOURS)):
                raise ValidationError(f"Choose the hour at which “{name}” starts.")
            starts[name] = int(hour)
        return starts
