"""Fields and habits that the desk's forms share."""

from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms

from campaigns.amounts import parse_amount, parse_percent
from campaigns.contract_names import distinct_names
from campaigns.errors import Refusal
from campaigns.models.validators import validate_year
from campaigns.numbers import parse_count
from campaigns.validation import refusal_as_error


class StyledFormMixin(forms.BaseForm):
    """Mix in to give a form the inputs of desk.css; templates/desk/field.html draws one."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if not isinstance(field.widget, forms.CheckboxInput | forms.RadioSelect):
                field.widget.attrs.setdefault("class", "ui-input")


class DateInput(forms.DateInput):
    """The browser's own date picker."""

    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"class": "ui-input", **(attrs or {})}, format="%Y-%m-%d")


class DayField(forms.DateField):
    widget = DateInput
    default_validators = [validate_year]


class CountField(forms.Field):
    """A whole number as people type it: `1,000,000`, `1 000 000` or `250k`."""

    widget = forms.TextInput({"class": "ui-input", "autocomplete": "off"})

    def to_python(self, value: object) -> int | None:
        text = "" if value is None else str(value).strip()
        with refusal_as_error():
            return parse_count(text) if text else None

    def prepare_value(self, value: object) -> object:
        return f"{value:,}" if isinstance(value, int) else value


class AmountField(forms.Field):
    """A price or a factor as people type it: `4.50`, `4,50`, `$1,250.00` or `5k`."""

    widget = forms.TextInput({"class": "ui-input", "autocomplete": "off", "inputmode": "decimal"})

    def __init__(self, *, places: int = 0, decimals: int | None = None, **kwargs: Any) -> None:
        """An amount is shown with at least `places` decimals, and read to at most `decimals`."""
        super().__init__(**kwargs)
        self.places, self.decimals = places, decimals

    def to_python(self, value: object) -> Decimal | None:
        text = "" if value is None else str(value).strip()
        with refusal_as_error():
            return parse_amount(text, decimals=self.decimals) if text else None

    def prepare_value(self, value: object) -> object:
        if not isinstance(value, Decimal):
            return value
        places = max(self.places, len(f"{value:f}".partition(".")[2].rstrip("0")))
        return f"{value:,.{places}f}"


class PercentField(AmountField):
    """A percentage as people type it: `25`, `12,5` or `25%`."""

    def to_python(self, value: object) -> Decimal | None:
        text = "" if value is None else str(value).strip()
        with refusal_as_error():
            return parse_percent(text) if text else None


class ContractField(forms.ModelChoiceField):  # type: ignore[type-arg]
    """A choice of contracts, in which those that share a name show their advertisers."""

    def label_from_instance(self, obj: Any) -> str:
        return self._names.get(obj.pk, str(obj))

    @cached_property
    def _names(self) -> dict[int, str]:
        return distinct_names(self.queryset)  # type: ignore[arg-type]


def add_refusal(form: forms.BaseForm, refusal: Refusal) -> None:
    """Put a refusal beside the field that it names, or else above the form."""
    field = form.fields.get(refusal.field or "")
    form.add_error(refusal.field if field and not field.widget.is_hidden else None, str(refusal))
