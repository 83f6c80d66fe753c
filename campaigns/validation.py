"""Django's validation errors as a `Refusal`, and the other way round."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model

from campaigns.errors import Refusal

# PostgreSQL takes no NUL, and half a surrogate pair has no UTF-8.
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


@contextmanager
def refusal_as_error() -> Iterator[None]:
    """While a field is being cleaned, make a refusal its error."""
    try:
        yield
    except Refusal as refusal:
        raise ValidationError(str(refusal)) from refusal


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
