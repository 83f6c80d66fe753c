"""Named locks that last as long as a transaction, on any database and across machines."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from uuid import uuid4

from django.db import transaction

from campaigns.models import Revision
from campaigns.timeouts import BRIEF, limited

# A transaction that holds several locks takes them in this order.

#: Claims, and whatever decides the supply or eligibility that they rest on.
INVENTORY = "inventory"
#: Delivery counts, and the traffic that Adlot measures.
COUNTS = "counts"
#: The traffic that the forecast is made from.
TRAFFIC = "traffic"
#: Starting and publishing schedule runs.
SCHEDULE = "schedule"
#: Events, backlogs and leases. Serving needs it, so it is held and waited for only briefly.
EVENTS = "events"


@contextmanager
def locked(name: str) -> Iterator[None]:
    """Open a transaction that is the only one to hold `name`, and change its revision.

    The update is the lock: PostgreSQL makes every other updater of the row wait for the commit,
    and SQLite has one writer anyway.
    """
    with limited(BRIEF) if name == EVENTS else nullcontext(), transaction.atomic():
        row = Revision.objects.filter(name=name)
        if not row.update(token=uuid4().hex):
            Revision.objects.bulk_create([Revision(name=name)], ignore_conflicts=True)
            row.update(token=uuid4().hex)
        yield


def revision(*names: str) -> str:
    """A token that changes with everything committed under any of the locks `names`.

    It is random rather than counted, so it does not repeat after a rollback or a restore.
    """
    return "".join(
        Revision.objects.filter(name__in=names).order_by("name").values_list("token", flat=True)
    )
