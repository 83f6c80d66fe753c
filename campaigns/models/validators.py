"""Field validators that several models share."""

from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator

from campaigns.errors import Refusal
from campaigns.names import RESERVED, attribute_name, attribute_value
from campaigns.periods import require_in_order, require_year
from campaigns.sizes import parse_sizes
from campaigns.targeting import Targeting
from campaigns.validation import refusal_as_error

validate_web_address = URLValidator(
    schemes=["http", "https"], message="Enter a full address that starts with http:// or https://."
)


MAX_PIXEL_URLS = 10


def validate_pixels(text: str) -> None:
    addresses = text.split()
    if len(addresses) > MAX_PIXEL_URLS:
        raise ValidationError(f"An ad can have at most {MAX_PIXEL_URLS} pixels.")
    for address in addresses:
        validate_web_address(address)


def validate_sizes(text: str) -> None:
    with refusal_as_error():
        parse_sizes(text)


def validate_attribute_name(name: str) -> None:
    if name in RESERVED:
        raise ValidationError(f"The name “{name}” is built in. Choose another.")
    if name != attribute_name(name):
        raise ValidationError(
            f"Write the name in lower-case letters, digits and _, like “{attribute_name(name)}”."
        )


def validate_year(day: date) -> None:
    with refusal_as_error():
        require_year(day)


def validate_order(start: date | None, end: date | None) -> None:
    """`require_in_order` for a model's `clean`, where a day with a fault of its own is missing."""
    try:
        if start and end:
            require_in_order(start, end)
    except Refusal as refusal:
        raise ValidationError({"end": str(refusal)}) from refusal


def validate_spelling(value: str) -> None:
    if value != attribute_value(value):
        raise ValidationError(
            f"Write it in lower case and without ; | or =: “{attribute_value(value)}”."
        )


def validate_targeting_form(text: str) -> None:
    with refusal_as_error():
        Targeting.parse(text)
