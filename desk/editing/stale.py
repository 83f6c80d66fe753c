"""Notices that a row was changed after a form was opened. Contracts have a version instead."""

from hashlib import sha256

from django.db.models import Model

from campaigns.models import Attribute
from inventory.booking.errors import Stale

#: The preferences have a form before they have a row.
_NOT_STORED = "new"


def fingerprint(row: Model) -> str:
    """A digest of all that a form can edit in `row`."""
    if row._state.adding:
        return _NOT_STORED
    contents: list[object] = [field.value_to_string(row) for field in row._meta.concrete_fields]
    contents += [
        sorted(other.pk for other in f.value_from_object(row)) for f in row._meta.many_to_many
    ]
    if isinstance(row, Attribute):
        contents.append(sorted(row.values.values_list("value", flat=True)))
    return sha256(repr(contents).encode()).hexdigest()[:20]


def require_unchanged(row: Model, seen: str) -> None:
    """Refuse if the stored row is not the one that the form showed. The caller holds a lock.

    A post that does not say what it saw is taken to mean the row as it is.
    """
    stored = type(row)._default_manager.filter(pk=row.pk).first()
    if seen and seen != (fingerprint(stored) if stored else _NOT_STORED):
        raise Stale(str(row))
