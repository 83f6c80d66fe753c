"""Field validators that several models share."""

from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator

from campaigns.clock import YEARS
from campaigns.errors import Refusal
from campaigns.names import RESERVED, attribute_name, attribute_value
from campaigns.targeting import Targeting

validate_web_address = URLValidator(
    schemes=["http", "https"], message="Enter a full address that starts with http:// or https://."
)


def validate_attribute_name(name: str) -> None:
    if name in RESERVED:
        raise ValidationError(f"The name “{name}” is built in. Choose another.")
    if name != attribute_name(name):
        raise ValidationError(
            f"Write the name in lower-case letters, digits and _, like “{attribute_name(name)}”."
        )


def validate_year(day: date) -> None:
    if day.year not in YEARS:
        raise ValidationError(f"The year must be from {YEARS[0]} to {YEARS[-1]}, not {day.year}.")


def validate_spelling(value: str) -> None:
    if value != attribute_value(value):
        raise ValidationError(
            f"Write it in lower case and without ; | or =: “{attribute_value(value)}”."
        )


def validate_targeting_form(text: str) -> None:
    try:
        Targeting.parse(text)
    except Refusal as refusal:
        raise ValidationError(str(refusal)) from refusal
