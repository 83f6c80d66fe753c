"""Django's model validation, reported as a `Refusal`."""

from collections.abc import Collection

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model

from campaigns.errors import Refusal


def validate(instance: Model, exclude: Collection[str] = ()) -> None:
    """Refuse `instance` with its first fault."""
    try:
        instance.full_clean(exclude=set(exclude))
    except ValidationError as error:
        field, faults = next(iter(error.error_dict.items()))
        message = faults[0].messages[0]
        if field == NON_FIELD_ERRORS:
            raise Refusal(message) from error
        label = field.replace("_", " ")
        if label not in message.lower():
            message = f"{label.capitalize()}: {message}"
        raise Refusal(message, field) from error
