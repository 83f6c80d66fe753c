"""Lays the fitted forecast and the publisher's own over days, dayparts and hours."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from campaigns.dayparts import HOURS, Dayparts
from engine.arrays import Bools, Floats, Ints
from engine.forecast import robust
from inventory.forecast.wall_hours import hour_lengths
from inventory.traffic.age import FORECAST_DAYS
from inventory.traffic.history import FittedForecast, TrafficRecord
from inventory.traffic.launch import TEST_SHARE


@dataclass(frozen=True)
class Grid:
    """Page views by [day, stored segment, daypart], while the sources are laid over each other."""

    days: Ints
    ids: Ints
    #: [stored segments]; the number of each one's placement.
    placement: Ints
    #: [dayparts, 24]; 1 where the hour belongs to the daypart.
    part_hours: Floats
    #: [days, 24]; how long each hour on the wall clock lasts.
    lengths: Floats
    expected: Floats
    sellable: Floats
    #: [stored segments, 24]
    first_day_hours: Floats
    #: [placements, 24]; the page views of a usual day, as far as history tells their hours.
    usual_hours: Floats
    #: [days, placements]; where the figures are the publisher's own.
    own: Bools
    #: [placements]; whether anything is known of the first day's hours.
    timed: Bools

    @classmethod
    def empty(cls, days: Ints, ids: Ints, placement: Ints, dayparts: Dayparts) -> "Grid":
        parts = [np.isin(np.arange(HOURS), dayparts.hours(name)) for name in dayparts.names]
        shape, placements = (len(days), len(ids), len(parts)), placement.max(initial=-1) + 1
        return cls(
            days,
            ids,
            placement,
            part_hours=np.array(parts, dtype=float),
            lengths=np.array([hour_lengths(date.fromordinal(day)) for day in days.tolist()]),
            expected=np.zeros(shape),
            sellable=np.zeros(shape),
            first_day_hours=np.zeros((len(ids), HOURS)),
            usual_hours=np.zeros((placements, HOURS)),
            own=np.zeros((len(days), placements), dtype=bool),
            timed=np.zeros(placements, dtype=bool),
        )

    def add_forecast(self, fitted: FittedForecast) -> None:
        forecast, rows = fitted.forecast, np.searchsorted(self.ids, fitted.segment_ids)
        days = self.days[self.days <= forecast.last_day + FORECAST_DAYS]
        if not len(days):
            return
        daily, shares = forecast.expected(days), forecast.hour_shares
        views = daily[:, :, None] * (shares @ self.part_hours.T)
        for day in np.flatnonzero((self.lengths[: len(days)] != 1).any(axis=1)):
            views[day] = daily[day, :, None] * ((shares * self.lengths[day]) @ self.part_hours.T)
        self.expected[: len(days), rows] = views
        views *= forecast.broad_share(days)[..., None]
        self.sellable[: len(days), rows] = views
        self.first_day_hours[rows] = daily[0, :, None] * shares * self.lengths[0]
        if fitted.timed:
            self.timed[self.placement[rows]] = True
            usual = daily[:7].mean(axis=0)[:, None] * shares
            np.add.at(self.usual_hours, self.placement[rows], usual)

    def overlay(self, own: TrafficRecord) -> None:
        """Lay the publisher's own forecast over the grid.

        Its figures replace a placement's whole day, and are sold at face value. Each is spread
        over its hours as the placement's history is, unless that is no more than tests.
        """
        rows = own.history
        day, row = rows.day - self.days[0], np.searchsorted(self.ids, own.segment_ids)[rows.segment]
        placement = self.placement[row]
        totals = np.zeros(self.own.shape)
        np.add.at(totals, (day, placement), rows.views)
        self.own[day, placement] = True
        replaced = self.own[:, self.placement]
        self.expected[replaced] = self.first_day_hours[replaced[0]] = 0

        own_day = robust.ratio(totals.sum(axis=0), self.own.sum(axis=0))
        telling = self.usual_hours.sum(axis=1) > TEST_SHARE * own_day
        self.timed[self.own[0]] = telling[self.own[0]]
        self.timed[placement[(day == 0) & (rows.hours < HOURS)]] = True
        usual, end = self.usual_hours * telling[:, None], rows.first_hour + rows.hours
        before = np.pad(usual.cumsum(axis=1), ((0, 0), (1, 0)))
        span = before[placement, np.minimum(end, HOURS)] - before[placement, rows.first_hour]
        for hour in range(HOURS):
            now = (rows.first_hour <= hour) & (hour < end)
            share = robust.ratio(usual[placement[now], hour], span[now], 1 / rows.hours[now])
            # An hour that the clock skips brings nothing, and one that it repeats nothing more.
            views = rows.views[now] * share * np.minimum(self.lengths[day[now], hour], 1)
            part = self.part_hours[:, hour].argmax()
            np.add.at(self.expected[:, :, part], (day[now], row[now]), views)
            np.add.at(self.first_day_hours[:, hour], row[now], views * (day[now] == 0))
        self.sellable[replaced] = self.expected[replaced]
