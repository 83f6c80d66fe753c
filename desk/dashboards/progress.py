"""A contract's delivery against its plan, day by day."""

from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate

from campaigns.audience import daily_audiences
from campaigns.deal_terms import describe_share
from campaigns.periods import Period
from campaigns.wording import long_date
from desk.dashboards.charts import Chart, Series
from scheduling.pacing import Pacing

#: A chart has no more days than this. A longer flight shows the part around today.
MAX_DAYS = 1500


@dataclass(frozen=True)
class ContractProgress:
    pacing: Pacing
    #: Impressions by day: those counted, and those that the plan has or had.
    delivered: dict[date, int]
    planned: dict[date, int]

    @property
    def reached(self) -> date | None:
        """The day on which the goal was met here, if it has been."""
        contract, days = self.pacing.contract, sorted(self.delivered)
        needed = contract.impressions - contract.delivered_elsewhere
        totals = accumulate(self.delivered[day] for day in days)
        return next((d for d, total in zip(days, totals, strict=True) if total >= needed), None)

    @property
    def finish(self) -> date | None:
        """The day on which the plan meets the goal, if it does."""
        projection = self.pacing.projection
        finish = projection.finish if projection else None
        return finish if finish and finish >= self.pacing.today else None

    @property
    def days(self) -> list[date]:
        contract = self.pacing.contract
        known = [contract.start, contract.end, *self.delivered]
        first, last = min(known).toordinal(), max(known).toordinal()
        around_today = self.pacing.today.toordinal() - MAX_DAYS // 2
        first = max(first, min(around_today, last - MAX_DAYS + 1))
        last = min(last, first + MAX_DAYS - 1)
        return Period(date.fromordinal(first), date.fromordinal(last)).days()

    def running_total(self) -> Chart:
        pacing, days = self.pacing, self.days
        contract, today = pacing.contract, pacing.today
        before = sum(count for day, count in self.delivered.items() if day < days[0])
        totals = accumulate(self.delivered.get(day, 0) for day in days)
        start = contract.delivered_elsewhere + before
        delivered = [
            start + total if day <= today else None for day, total in zip(days, totals, strict=True)
        ]
        return Chart(
            f"{contract.delivered:,} of {contract.impressions:,} impressions are delivered. "
            f"{pacing.due:,} were due by last night.",
            days,
            [
                Series.of("Delivered", "area", delivered),
                Series.of("Plan", "plan", self._projected(days)),
                Series.of("Even pace", "reference", map(pacing.even_by, days)),
            ],
            today=today,
        )

    def daily(self) -> Chart:
        days, today = self.days, self.pacing.today
        return Chart(
            f"Impressions on each day from {long_date(days[0])}, delivered and still planned.",
            days,
            [
                Series.of("Delivered", "bar", (self.delivered.get(day) for day in days)),
                Series.of("Still planned", "pale-bar", map(self._still_planned, days)),
            ],
            today=today,
        )

    def shares(self) -> Chart:
        """A sponsorship's page views by day, against those that its share came to."""
        contract, days = self.pacing.contract, self.days
        counted = daily_audiences(contract)
        own = [counted.get(day) for day in days]
        return Chart(
            f"Page views that it was on, by day: {describe_share(contract)}.",
            days,
            [
                Series.of("Page views it was on", "bar", (a and a.sponsored_views for a in own)),
                Series.of("Its share as sold", "reference", (a and a.sold_views for a in own)),
            ],
            today=self.pacing.today,
        )

    def _still_planned(self, day: date) -> int | None:
        if day < self.pacing.today or day not in self.planned:
            return None
        return max(0, self.planned[day] - self.delivered.get(day, 0))

    def _projected(self, days: list[date]) -> list[int | None]:
        """The planned running total on each of `days`.

        From last night's total on. It stops at the goal, even if the plan is out of date.
        """
        pacing = self.pacing
        if not self.planned or not pacing.remaining:
            return [None] * len(days)
        total, goal = pacing.contract.delivered, pacing.contract.impressions
        line: dict[date, int] = {
            pacing.today - timedelta(days=1): total - self.delivered.get(pacing.today, 0)
        }
        for day in days:
            if day >= pacing.today:
                line[day] = total = min(goal, total + (self._still_planned(day) or 0))
        return [line.get(day) for day in days]


def progress(pacing: Pacing) -> ContractProgress:
    delivered = dict(pacing.contract.days.values_list("date", "impressions"))
    return ContractProgress(
        pacing, delivered, pacing.projection.by_day() if pacing.projection else {}
    )
