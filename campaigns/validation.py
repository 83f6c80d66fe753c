"""Django's model validation, reported as a `Refusal`."""

import re
from collections.abc import Collection

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model

from campaigns.errors import Refusal

# PostgreSQL takes no NUL, and half a surrogate pair has no UTF-8.
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def validate(instance: Model, exclude: Collection[str] = ()) -> None:
    """Refuse `instance` with its first fault."""
    for column in instance._meta.fields:
        text = getattr(instance, column.attname)
        if isinstance(text, str) and _UNSTORABLE.search(text):
            label = str(column.verbose_name).capitalize()
            raise Refusal(f"{label}: it has a character that cannot be stored.", column.name)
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
