"""Fields and habits that the desk's forms share."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from campaigns.errors import Refusal
from campaigns.numbers import parse_count


class Styled(forms.BaseForm):
    """Mix in to give a form the inputs of desk.css; templates/desk/field.html draws one."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if not isinstance(field.widget, forms.CheckboxInput | forms.RadioSelect):
                field.widget.attrs.setdefault("class", "ad-input")


class DateInput(forms.DateInput):
    """The browser's own date picker."""

    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class CountField(forms.Field):
    """A whole number as people type it: `1,000,000`, `1 000 000` or `250k`."""

    def to_python(self, value: object) -> int | None:
        text = "" if value is None else str(value).strip()
        try:
            return parse_count(text) if text else None
        except Refusal as refusal:
            raise ValidationError(str(refusal)) from refusal

    def prepare_value(self, value: object) -> object:
        return f"{value:,}" if isinstance(value, int) else value


def add_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    """Put a refusal beside the field that it names, or else above the form."""
    field = form.fields.get(refusal.field or "")
    form.add_error(refusal.field if field and not field.widget.is_hidden else None, str(refusal))
