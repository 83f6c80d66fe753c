"""Impressions and clicks that the made-up readers would have given the contracts."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from adlot.demo.audience import SEGMENTS, SPOTS, days_from, stored_segments, usual_views
from adlot.demo.catalogue import deals
from campaigns import clock
from campaigns.audience import add_audience
from campaigns.dayparts import Dayparts
from campaigns.delivery import add_delivery
from campaigns.models import AudienceCount, Contract, Delivery, Placement, Preferences
from campaigns.names import DAYPART, WEEKDAY, WEEKDAYS
from campaigns.targeting import Targeting
from engine.arrays import Floats, Ints

#: For contracts that were booked by hand in the demo.
USUAL_CLICK_RATE = 0.004
#: The publisher has had comparison traffic for this long.
COMPARED_DAYS = 10

_SLOTS = np.array([SPOTS[values["placement"]].slots for values in SEGMENTS])
_BEST_SECTION_GAIN = 2.6
_SECOND_CREATIVE_GAIN = 1.3
#: Desktops click most, so contracts go there, and whoever tries the demo sees few house ads.
_CLICKS_BY_VALUE = {"desktop": 1.7, "mobile": 0.6, "tablet": 0.6, "article": 1.3, "tiles": 0.55}


@dataclass(frozen=True)
class Flight:
    days: list[date]
    dayparts: Dayparts
    #: Slots by [day, daypart, segment]; 0 where the targeting does not match.
    slots: Floats

    @classmethod
    def of(cls, first: date, last: date, targeting: Targeting, dayparts: Dayparts) -> "Flight":
        days = days_from(first, last)
        allowed = np.array(
            [
                [
                    [targeting.matches({**s, DAYPART: part, WEEKDAY: day}) for s in SEGMENTS]
                    for part in dayparts.names
                ]
                for day in WEEKDAYS
            ]
        )
        views = np.add.reduceat(usual_views(days), dayparts.starts, axis=1)
        return cls(days, dayparts, views * _SLOTS * allowed[[day.weekday() for day in days]])

    def over_by(self, moment: datetime) -> Floats:
        """By [day, daypart], 1 if it has ended at `moment`."""
        now = clock.local(moment)
        current = now.date(), self.dayparts.names.index(self.dayparts.at(now.hour))
        parts = range(len(self.dayparts.names))
        return np.array([[(day, part) < current for part in parts] for day in self.days], float)


def record_results(stretches: Iterable[tuple[Contract, datetime, datetime]]) -> None:
    """Count each contract's part of its remaining goal that falls between two moments."""
    preferences, segments = Preferences.load(), stored_segments()
    placements = {placement.name: placement for placement in Placement.objects.all()}
    rows: list[Delivery] = []
    audiences: list[AudienceCount] = []
    for contract, since, until in stretches:
        random, rates = np.random.default_rng(contract.pk), _click_rates(contract)
        active = list(contract.creatives.filter(active=True))
        ads = [
            [c for c in active if placements[s["placement"]].takes(c.size, s["device"])]
            for s in SEGMENTS
        ]
        flight = Flight.of(
            contract.start, contract.end, contract.full_targeting, preferences.dayparts
        )
        ahead = (1 - flight.over_by(since))[..., None] * [bool(found) for found in ads]
        over = flight.over_by(until)[..., None]
        if contract.share:
            views = flight.slots * ahead * over / _SLOTS
            slots = views * _SLOTS if contract.takeover else views
            shown = np.rint(slots * float(contract.share) / 100)[None]
            audiences += _sponsored_pages(contract, flight.days, views)
        else:
            weights = _weights(contract, flight, rates, preferences.holdout / 100) * ahead
            shown = _share_out(contract, weights, random) * over
            audiences += _reached(contract, flight.days, shown) if contract.frequency else []
        for holdout, day, part, column in np.argwhere(shown).tolist():
            impressions = int(shown[holdout, day, part, column])
            choice = random.integers(len(ads[column]))
            rate = rates[column] * (_SECOND_CREATIVE_GAIN if choice else 1)
            row = Delivery(
                contract_id=contract.pk,
                creative_id=ads[column][choice].pk,
                date=flight.days[day],
                daypart=flight.dayparts.names[part],
                segment_id=segments[column],
                holdout=bool(holdout),
                impressions=impressions,
                clicks=int(random.binomial(impressions, rate)),
            )
            rows.append(row)
    add_delivery(rows)
    add_audience(audiences)


def _sponsored_pages(contract: Contract, days: list[date], views: Floats) -> list[AudienceCount]:
    """From its `views` by [day, daypart, segment]. Its busiest placement is on all of its pages."""
    pages = views.sum(axis=1).reshape(len(days), len(SPOTS), -1).sum(axis=2).max(axis=1)
    share = float(contract.share or 0) / 100
    return [
        AudienceCount(
            contract=contract, date=day, matching_views=count, sponsored_views=round(count * share)
        )
        for day, count in zip(days, map(round, pages.tolist()), strict=True)
        if count
    ]


def _reached(contract: Contract, days: list[date], shown: Floats) -> list[AudienceCount]:
    """From a capped contract's impressions. Ever fewer of them go to a visitor who is new to it."""
    counts = map(round, shown.sum(axis=(0, 2, 3)).tolist())
    return [
        AudienceCount(
            contract=contract, date=day, capped_ads=ads, new_visitors=round(ads / (1.5 + 0.2 * age))
        )
        for age, (day, ads) in enumerate(zip(days, counts, strict=True))
        if ads
    ]


def _share_out(contract: Contract, weights: Floats, random: np.random.Generator) -> Ints:
    deal, need = deals().get(contract.name), contract.impressions - contract.delivered
    if need <= 0 or not weights.any():
        return np.zeros(weights.shape, dtype=np.int64)
    weights = weights * random.lognormal(0, 0.03, (weights.shape[1], 1, 1))
    total = round(need * (deal.delivers if deal else 1))
    return random.multinomial(total, (weights / weights.sum()).ravel()).reshape(weights.shape)


def _click_rates(contract: Contract) -> Floats:
    deal = deals().get(contract.name)
    gains = _CLICKS_BY_VALUE | ({deal.brand.best_section: _BEST_SECTION_GAIN} if deal else {})
    by_segment = [np.prod([gains.get(v, 1) for v in values.values()]) for values in SEGMENTS]
    return np.array(by_segment) * (deal.brand.click_rate if deal else USUAL_CLICK_RATE)


def _weights(contract: Contract, flight: Flight, rates: Floats, holdout: float) -> Floats:
    """How a contract's impressions spread, as the scheduler would have it.

    The axes are [optimised or comparison traffic, day, daypart, segment].

    The first goes by traffic at the start and then where the clicks are; the second stays blind.
    """
    age = np.arange(len(flight.days))[:, None, None]
    hurry = 0.6**age if contract.pace == Contract.Pace.ASAP else 1 - 0.1 * age / len(age)
    tilted = flight.slots * rates ** np.minimum(age / 10, 0.7)
    by_day = flight.slots.sum(axis=(1, 2), keepdims=True)
    tilted *= by_day / tilted.sum(axis=(1, 2), keepdims=True).clip(1e-9)
    first_compared = clock.today() - timedelta(days=COMPARED_DAYS)
    blind = holdout * np.array([day >= first_compared for day in flight.days])[:, None, None]
    return np.asarray(hurry * np.stack([(1 - blind) * tilted, blind * flight.slots]), np.float64)
