"""How a contract stands against its goal or its share, and its flight."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

import numpy as np
from django.db.models import Exists, OuterRef

from campaigns import clock
from campaigns.audience import Audience, audience_of, with_audience
from campaigns.deal_terms import fulfilled
from campaigns.models import Contract, Creative
from campaigns.models.contract import ContractQuerySet
from engine.arrays import Floats, Ints
from engine.plan import even_pace
from inventory.forecast.segments import matching_days
from inventory.models import AdHealth
from scheduling.models import Projection
from scheduling.projections import shortfall_of, with_shortfall

#: A contract is behind when it has less than this share of what was due by last night.
BEHIND_BELOW = 0.9

Status = Contract.Status


def running_days(contract: Contract) -> Ints:
    """The days over which it is paced, as ordinals: its targeted ones, from when it was entered.

    A contract that was entered after its end ran elsewhere, over its whole flight.
    """
    entered = clock.local(contract.created).date()
    first = entered if contract.start < entered <= contract.end else contract.start
    days = np.arange(first.toordinal(), contract.end.toordinal() + 1)
    return days[matching_days(days, first, contract.end, contract.full_targeting)]


@dataclass(frozen=True)
class Pacing:
    """A contract's delivery against the plan's, at one moment."""

    #: With its totals.
    contract: Contract
    has_creative: bool
    now: datetime
    #: Whether it has an active creative that was not found failing.
    renders: bool = True

    @property
    def today(self) -> date:
        return clock.local(self.now).date()

    @property
    def claiming(self) -> bool:
        return self.contract.claims_at(self.now)

    @property
    def running(self) -> bool:
        """Booked, and within its flight."""
        contract = self.contract
        return contract.status == Status.BOOKED and contract.start <= self.today <= contract.end

    @property
    def projection(self) -> Projection | None:
        """The plan is kept up only while the contract holds inventory."""
        return getattr(self.contract, "projection", None) if self.claiming else None

    @property
    def remaining(self) -> int:
        return max(0, self.contract.impressions - self.contract.delivered)

    @property
    def finished(self) -> bool:
        """Whether it has met its goal. A sponsorship has none, and runs to its last day."""
        return not (self.remaining or self.contract.is_sponsorship)

    @property
    def audience(self) -> Audience:
        return audience_of(self.contract)

    @property
    def unseen(self) -> bool:
        """Whether it is a sponsorship that has run for a day without one matching page view."""
        if not (self.running and self.contract.is_sponsorship) or self.audience.matching_views:
            return False
        past = running_days(self.contract) < self.today.toordinal()
        return bool(past.any()) and not self.contract.delivered_here

    @property
    def shortfall(self) -> int:
        return shortfall_of(self.contract, self.now)

    @property
    def share(self) -> float:
        return fulfilled(self.contract)

    @cached_property
    def due(self) -> int:
        """What the plans asked it to have delivered by last night.

        The even pace stands in for the days before its first plan. It is also the most that is
        due, since each plan asks again for what the days before it missed.
        """
        even = self.even_by(self.today - timedelta(days=1))
        if (projection := self.projection) is None:
            return even
        unplanned = self.even_by(projection.first_day - timedelta(days=1))
        return min(even, unplanned + projection.asked_before(self.today))

    @property
    def due_share(self) -> float:
        return self.due / self.contract.impressions

    @property
    def behind(self) -> int:
        """The impressions that a goal lacks of what is due, or 0 if it is near enough."""
        paced = self.running and not self.contract.is_sponsorship
        late = paced and self.contract.delivered < BEHIND_BELOW * self.due
        return self.due - self.contract.delivered if late else 0

    @property
    def verdict(self) -> tuple[str, str]:
        """Of a running contract: a word or two, and its tone."""
        if self.finished:
            return "Delivered", "good"
        if self.shortfall:
            return "At risk", "bad"
        if not self.has_creative:
            return "No creative", "bad"
        if not self.renders:
            return "Not rendering", "bad"
        if self.audience.views_short or self.unseen:
            return "Under its share", "warn"
        return ("Behind", "warn") if self.behind else ("On track", "good")

    def even_by(self, day: date) -> int:
        """Its total at the end of `day` at the plan's even pace, if no other stood in its way."""
        days, shares = self._even_shares
        share = float(shares[np.searchsorted(days, day.toordinal(), side="right")])
        before = min(self.contract.delivered_elsewhere, self.contract.impressions)
        return before + round((self.contract.impressions - before) * share)

    @cached_property
    def _even_shares(self) -> tuple[Ints, Floats]:
        """The running days, and the share that is delivered before the first and after each."""
        days, created = running_days(self.contract), self.contract.created
        if not len(days):
            return days, np.zeros(1)
        entered = clock.local(created).date()
        left = (clock.end_of(entered) - created) / (clock.end_of(entered) - clock.start_of(entered))
        parts = np.where(days == entered.toordinal(), left, 1.0)
        totals = np.cumsum(even_pace(parts[None], np.array([len(days)])))
        return days, np.append(0, totals / totals[-1])


def pacings(contracts: ContractQuerySet, now: datetime) -> list[Pacing]:
    """The pacing of each contract, in one query."""
    creatives = Creative.objects.to_run(clock.local(now).date()).filter(contract=OuterRef("pk"))
    failing = AdHealth.objects.filter(house=False, failing_since__isnull=False).values("ad_id")
    found = (
        with_shortfall(with_audience(contracts), now)
        .select_related("advertiser", "constraint", "projection")
        .annotate(has_creative=Exists(creatives), renders=Exists(creatives.exclude(pk__in=failing)))
        .order_by("end", "name")
    )
    return [Pacing(c, vars(c)["has_creative"], now, vars(c)["renders"]) for c in found]
