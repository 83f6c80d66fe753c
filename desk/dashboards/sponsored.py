"""The days that sponsors have, for the inventory calendar."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from campaigns.models import Contract
from campaigns.targeting import Targeting
from inventory.availability.stock import ImpressionStock


@dataclass(frozen=True)
class SponsoredDays:
    contract: Contract
    days: frozenset[date]

    def by_week(self, weeks: Sequence[tuple[date, date]]) -> list[list[tuple[date, bool]]]:
        """For each week, its days from Monday to Sunday, and whether each is sponsored."""
        mondays = (first - timedelta(days=first.weekday()) for first, _ in weeks)
        whole = ([monday + timedelta(days=n) for n in range(7)] for monday in mondays)
        return [[(day, day in self.days) for day in week] for week in whole]


def sponsored_days(
    stock: ImpressionStock, first: date, last: date, targeting: Targeting
) -> list[SponsoredDays]:
    """The sponsorships that have some of these days and this targeting, the earliest first."""
    if not stock.sponsorships:
        return []
    days, segments = stock.outlook.cells(first, last, targeting)
    found = [
        SponsoredDays(stock.contracts[number], frozenset(map(stock.outlook.day, own.tolist())))
        for number in stock.sponsorships
        if stock.claims.segments[number] @ segments
        and len(own := np.flatnonzero(stock.claims.days[number] & days))
    ]
    return sorted(found, key=lambda sponsored: min(sponsored.days))
