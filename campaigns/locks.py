"""Named locks that last as long as a transaction, on any database and across machines."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import F

from campaigns.models import Revision

#: Claims, and whatever decides the supply or eligibility that they rest on.
INVENTORY = "inventory"
#: Delivery and traffic counts.
COUNTS = "counts"


@contextmanager
def locked(name: str) -> Iterator[None]:
    """Open a transaction that is the only one to hold `name`, and raise its revision.

    The update is the lock: PostgreSQL makes every other updater of the row wait for the commit,
    and SQLite has one writer anyway. To hold both locks, take `INVENTORY` first.
    """
    with transaction.atomic():
        row = Revision.objects.filter(name=name)
        if not row.update(number=F("number") + 1):
            Revision.objects.bulk_create([Revision(name=name)], ignore_conflicts=True)
            row.update(number=F("number") + 1)
        yield


def revision(name: str) -> int:
    """A number that grows with every change committed under the lock `name`."""
    return Revision.objects.filter(name=name).values_list("number", flat=True).first() or 0
