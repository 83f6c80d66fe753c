"""Fields and habits that the desk's forms share."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from campaigns.errors import Refusal
from campaigns.models.validators import validate_year
from campaigns.numbers import parse_count

_CURRENCY = re.compile(r"^(?:[A-Z]{3}|[A-Z]{0,2}[$€£¥₹]) ?| ?(?:[A-Z]{3}|[$€£¥₹])$")
_PLAIN_DECIMAL = re.compile(r"-?(\d+\.?\d*|\.\d+|\d+,\d{1,2}|0,\d+)")
_GROUPED_DECIMAL = re.compile(r"(\d{1,3}([,.'’ ])\d{3}(?:\2\d{3})*)(?!\2)[.,](\d+)")


class StyledFormMixin(forms.BaseForm):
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
        super().__init__({"class": "ad-input", **(attrs or {})}, format="%Y-%m-%d")


class DayField(forms.DateField):
    widget = DateInput
    default_validators = [validate_year]


class CountField(forms.Field):
    """A whole number as people type it: `1,000,000`, `1 000 000` or `250k`."""

    widget = forms.TextInput({"class": "ad-input", "autocomplete": "off"})

    def to_python(self, value: object) -> int | None:
        text = "" if value is None else str(value).strip()
        with refusal_as_error():
            return parse_count(text) if text else None

    def prepare_value(self, value: object) -> object:
        return f"{value:,}" if isinstance(value, int) else value


class AmountField(forms.Field):
    """A price or a factor as people type it: `4.50`, `4,50`, `$1,250.00` or `5k`."""

    widget = forms.TextInput({"class": "ad-input", "autocomplete": "off", "inputmode": "decimal"})

    def __init__(self, *, places: int = 0, **kwargs: Any) -> None:
        """A stored amount is shown with at least `places` decimals."""
        super().__init__(**kwargs)
        self.places = places

    def to_python(self, value: object) -> Decimal | None:
        typed = "" if value is None else " ".join(str(value).split())
        if not typed:
            return None
        text = _CURRENCY.sub("", typed[:40])
        if _PLAIN_DECIMAL.fullmatch(text):
            return Decimal(text.replace(",", "."))
        try:
            if match := _GROUPED_DECIMAL.fullmatch(text):
                return Decimal(f"{parse_count(match[1])}.{match[3]}")
            return Decimal(parse_count(text))
        except Refusal as refusal:
            raise ValidationError(
                f"“{typed[:40]}” is not a number. Write it like 4.50 or 1,250."
            ) from refusal

    def prepare_value(self, value: object) -> object:
        if not isinstance(value, Decimal):
            return value
        places = max(self.places, len(f"{value:f}".partition(".")[2].rstrip("0")))
        return f"{value:,.{places}f}"


@contextmanager
def refusal_as_error() -> Iterator[None]:
    """While a field is being cleaned, make a refusal its error."""
    try:
        yield
    except Refusal as refusal:
        raise ValidationError(str(refusal)) from refusal


def add_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    """Put a refusal beside the field that it names, or else above the form."""
    field = form.fields.get(refusal.field or "")
    form.add_error(refusal.field if field and not field.widget.is_hidden else None, str(refusal))
