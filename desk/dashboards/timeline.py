"""The forecast chart: what came, what is expected, what may be sold and what is."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
from django.db.models import Sum

from campaigns.dayparts import HOURS, Dayparts
from campaigns.models import DailyTotal, Delivery, Preferences, Segment
from campaigns.names import DAYPART, PLACEMENT
from campaigns.periods import Period
from campaigns.targeting import Targeting
from campaigns.wording import date_span
from desk.dashboards.charts import Chart, Series
from desk.dashboards.sold import sold_by_segment
from engine.arrays import Floats
from inventory.availability.stock import ImpressionStock
from inventory.forecast.segments import Segments, matching_days
from inventory.traffic.history import past_traffic, segment_values
from inventory.traffic.launch import history_revision


@dataclass(frozen=True)
class Timeline:
    """Impressions a day. The past ends yesterday; the rest begins today, as a whole day."""

    today: date
    targeting: Targeting
    #: What the past page views offered. NaN on days of which nothing is known.
    history: Floats
    delivered: Floats
    expected: Floats
    sellable: Floats
    sold: Floats
    #: The expected page views of the same days as `expected`, in all.
    page_views: int

    @property
    def last_day(self) -> date:
        return self.today + timedelta(days=len(self.expected) - 1)

    @property
    def totals(self) -> dict[str, int]:
        return {n: round(getattr(self, n).sum()) for n in ("expected", "sellable", "sold")}

    def chart(self) -> Chart:
        past, ahead, totals = [None] * len(self.history), [None] * len(self.expected), self.totals
        return Chart(
            f"Impressions a day on {self.targeting.describe()}. {totals['expected']:,} are "
            f"expected {date_span(self.today, self.last_day)}; {totals['sellable']:,} of them are "
            f"sellable and {totals['sold']:,} are sold.",
            Period(self.today - timedelta(days=len(past)), self.last_day).days(),
            [
                Series.of("History", "reference", [*self.history, *ahead]),
                Series.of("Expected", "dashed", [*past, *self.expected]),
                Series.of("Sellable", "accent", [*past, *self.sellable]),
                Series.of("Sold", "area", [*self.delivered, *self.sold]),
            ],
            today=self.today,
        )


def timeline(stock: ImpressionStock, targeting: Targeting, span: int) -> Timeline:
    """Up to `span` days on either side of today."""
    outlook = stock.outlook
    today = outlook.first_day
    outlook.require(today, today)
    ahead = slice(0, span)
    days, segments = outlook.cells(today, date.max, targeting)
    per_view = stock.per_view * segments
    past = np.arange(today.toordinal() - span, today.toordinal() + 1)
    past_days = matching_days(past, date.min, today, targeting)
    history = _history(stock, targeting, span) * past_days[:-1]
    delivered = _delivered(today, targeting, span) * past_days
    reserve = outlook.reserves(days & (np.arange(len(days)) < span), segments)
    sellable = outlook.sellable[ahead] @ per_view * days[ahead] / reserve.factors
    sold = np.minimum(sold_by_segment(stock, ahead) @ segments * days[ahead], sellable)
    sold[0] += delivered[-1]
    known = np.flatnonzero(np.isfinite(history) | (delivered[:-1] > 0))
    since = known[0] if len(known) else span
    return Timeline(
        today,
        targeting,
        history=history[since:],
        delivered=delivered[since:-1],
        expected=outlook.expected[ahead] @ per_view * days[ahead],
        sellable=sellable,
        sold=sold,
        page_views=round((outlook.expected[ahead] @ segments)[days[ahead]].sum()),
    )


def _history(stock: ImpressionStock, targeting: Targeting, span: int) -> Floats:
    """Past page views at today's slots and yield, so that they compare with the forecast."""
    per_view = np.zeros(len(stock.placements))
    per_view[stock.placement_of] = stock.per_view
    names = tuple(placement.name for placement in stock.placements)
    dayparts, today = Preferences.load().dayparts, stock.outlook.first_day
    history: Floats = _views(history_revision(), today, span, targeting, names, dayparts) @ per_view
    return history


@lru_cache(maxsize=32)
def _views(
    _revision: str,
    today: date,
    span: int,
    targeting: Targeting,
    placements: tuple[str, ...],
    dayparts: Dayparts,
) -> Floats:
    """[span, placements]; page views, or NaN on a day of which nothing is known."""
    record, first = past_traffic(today, span), today.toordinal() - span
    rows = record.history
    stored = Segments(segment_values(record.segment_ids.tolist()))
    # Placements that are no longer sold go to one more column, which is dropped.
    columns = {name: column for column, name in enumerate(placements)}
    column = np.array([columns.get(v[PLACEMENT], -1) for v in stored.values], dtype=np.int64)
    # A row that spans several dayparts counts by its share of their hours.
    hours = np.isin([dayparts.at(hour) for hour in range(HOURS)], _allowed(dayparts, targeting))
    wanted = np.append(0, np.cumsum(hours))
    share = (wanted[rows.first_hour + rows.hours] - wanted[rows.first_hour]) / rows.hours
    share *= stored.matching(_apart_from_daypart(targeting))[rows.segment]

    views = np.full((span, len(placements) + 1), np.nan)
    views[np.unique(rows.day - first)] = 0
    np.add.at(views, (rows.day - first, column[rows.segment]), rows.views * share)
    return views[:, :-1]


def _delivered(today: date, targeting: Targeting, span: int) -> Floats:
    """[span + 1]; the impressions delivered on each day. The last is today."""
    first = today - timedelta(days=span)
    if targeting.clauses:
        ids = np.array(Segment.objects.values_list("pk", flat=True), dtype=np.int64)
        stored = Segments(segment_values(ids.tolist()))
        matched = ids[stored.matching(_apart_from_daypart(targeting))]
        rows = Delivery.objects.filter(date__range=(first, today), segment__in=matched.tolist())
        if DAYPART in targeting.attributes:
            rows = rows.filter(daypart__in=_allowed(Preferences.load().dayparts, targeting))
        sums = dict(rows.values_list("date").annotate(Sum("impressions")))
    else:
        totals = DailyTotal.objects.filter(date__range=(first, today))
        sums = dict(totals.values_list("date").annotate(Sum("impressions")))
    return np.array([sums.get(day, 0) for day in Period(first, today).days()], dtype=float)


def _apart_from_daypart(targeting: Targeting) -> Targeting:
    """The targeting without its rules on the daypart.

    Stored segments have no daypart: that goes with each count.
    """
    return Targeting(tuple(c for c in targeting.clauses if c.attribute != DAYPART))


def _allowed(dayparts: Dayparts, targeting: Targeting) -> list[str]:
    rules = [clause for clause in targeting.clauses if clause.attribute == DAYPART]
    return [name for name in dayparts.names if all(rule.allows(name) for rule in rules)]
