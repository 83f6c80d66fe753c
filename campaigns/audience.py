"""The share that a sponsorship achieved, and the visitors that a capped contract reached.

Both are counted when an ad is handed out, since a beacon says nothing of its page or its visitor.
"""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import Sum

from campaigns.counters import accumulate
from campaigns.locks import COUNTS, locked
from campaigns.models import AudienceCount, Contract


class Audience(NamedTuple):
    """Sums of `AudienceCount`."""

    matching_views: int = 0
    sponsored_views: int = 0
    capped_ads: int = 0
    new_visitors: int = 0

    @property
    def share(self) -> float | None:
        """The percent of the matching page views that the sponsor was on."""
        return 100 * self.sponsored_views / self.matching_views if self.matching_views else None

    @property
    def frequency(self) -> float | None:
        """Ads for each visitor reached. It holds only for days that begin with the flight's."""
        return self.capped_ads / self.new_visitors if self.new_visitors else None


def add_audience(rows: Sequence[AudienceCount]) -> None:
    """Add the counts of unsaved `rows` to what is stored for their contracts and days."""
    with locked(COUNTS):
        found = Contract.objects.filter(pk__in={row.contract_id for row in rows})
        existing = set(found.values_list("pk", flat=True))
        stored = AudienceCount.objects.filter(date__in={row.date for row in rows})
        kept = [row for row in rows if row.contract_id in existing]
        accumulate(stored, kept, ("contract_id", "date"), Audience._fields)


def audiences(
    contracts: Collection[int], first: date = date.min, last: date = date.max
) -> dict[int, Audience]:
    """By contract id, for those of `contracts` that have counts on these days."""
    rows = AudienceCount.objects.filter(contract__in=contracts, date__range=(first, last))
    sums = rows.values_list("contract_id").annotate(*(Sum(name) for name in Audience._fields))
    return {pk: Audience(*map(int, counts)) for pk, *counts in sums}
