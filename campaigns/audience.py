"""The share that a sponsorship achieved, and the visitors that a capped contract reached.

Both are counted when an ad is handed out, since a beacon says nothing of its page or its visitor.
"""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import OuterRef, Subquery, Sum

from campaigns.amounts import PERCENT_DECIMALS
from campaigns.counters import accumulate
from campaigns.locks import COUNTS, locked
from campaigns.models import AudienceCount, Contract
from campaigns.models.contract import ContractQuerySet

#: A share is judged from this many matching page views, and may lack this much of what was sold.
JUDGED_FROM, SHARE_TOLERANCE = 1000, 0.02
#: Serving draws pages in turn, so a small share can be this many behind.
_FEW_VIEWS = 5


class Audience(NamedTuple):
    """Sums of `AudienceCount`."""

    matching_views: int = 0
    sponsored_views: int = 0
    capped_ads: int = 0
    new_visitors: int = 0
    sold_views: float = 0

    @property
    def share(self) -> float | None:
        """The percent of the matching page views that the sponsor was on."""
        return 100 * self.sponsored_views / self.matching_views if self.matching_views else None

    @property
    def sold(self) -> Decimal | None:
        """The percent that was sold. If that changed in the flight, its mean by page views."""
        views = self.matching_views
        return round(Decimal(100 * self.sold_views / views), PERCENT_DECIMALS) if views else None

    @property
    def views_short(self) -> int:
        """The page views that the sponsor lacks of its share, or 0 if it is near enough."""
        short = round(self.sold_views - self.sponsored_views)
        allowed = max(SHARE_TOLERANCE * self.sold_views, _FEW_VIEWS)
        return short if self.matching_views >= JUDGED_FROM and short > allowed else 0

    @property
    def without_visitors(self) -> "Audience":
        """For days that do not begin with the flight's, on which visitors may be known ones."""
        return self._replace(capped_ads=0, new_visitors=0)

    @property
    def reach(self) -> int | None:
        """The browsers and apps that got the contract. One that lost its count is a new one."""
        return self.new_visitors or None

    @property
    def frequency(self) -> float | None:
        """Ads for each visitor reached. It holds only for days that begin with the flight's."""
        return self.capped_ads / self.new_visitors if self.new_visitors else None


def add_audience(rows: Sequence[AudienceCount]) -> None:
    """Add the counts of unsaved `rows` to what is stored for their contracts and days."""
    with locked(COUNTS):
        found = Contract.objects.filter(pk__in={row.contract_id for row in rows})
        shares = dict(found.values_list("pk", "share"))
        stored = AudienceCount.objects.filter(date__in={row.date for row in rows})
        kept = [row for row in rows if row.contract_id in shares]
        for row in kept:
            row.sold_views = row.matching_views * float(shares[row.contract_id] or 0) / 100
        accumulate(stored, kept, ("contract_id", "date"), Audience._fields)


def audiences(
    contracts: Collection[int], first: date = date.min, last: date = date.max
) -> dict[int, Audience]:
    """By contract id, for those of `contracts` that have counts on these days."""
    rows = AudienceCount.objects.filter(contract__in=contracts, date__range=(first, last))
    sums = rows.values_list("contract_id").annotate(*(Sum(name) for name in Audience._fields))
    return {pk: Audience(*counts) for pk, *counts in sums}


def daily_audiences(contract: Contract) -> dict[date, Audience]:
    rows = contract.audience.values_list("date", *Audience._fields)
    return {day: Audience(*counts) for day, *counts in rows}


def with_audience(contracts: ContractQuerySet) -> ContractQuerySet:
    """Add the sums that `audience_of` reads."""
    days = AudienceCount.objects.filter(contract=OuterRef("pk")).order_by().values("contract")
    sums = {name: days.annotate(sum=Sum(name)).values("sum") for name in Audience._fields}
    return contracts.annotate(**{name: Subquery(rows) for name, rows in sums.items()})


def audience_of(contract: Contract) -> Audience:
    """Of the whole flight. With a share or a cap, it costs a query unless `with_audience` ran."""
    if not (contract.is_sponsorship or contract.frequency):
        return Audience()
    if "matching_views" in vars(contract):
        return Audience(*(vars(contract)[name] or 0 for name in Audience._fields))
    return audiences([contract.pk]).get(contract.pk, Audience())
