"""A fitted forecast."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.forecast import robust
from engine.forecast.margin import HORIZONS
from engine.forecast.season import day_of_year


@dataclass(frozen=True)
class Forecast:
    """A fitted forecast of page views.

    Only arrays and scalars, so that `Forecast(**fields)` rebuilds a stored one.

    A part is a placement, or the traffic of one attribute value on a placement. Parts are
    forecast directly, the placements first; segments share them out.
    """

    level: Floats  # [horizons, parts]: an average day.
    margin: Floats  # [horizons, parts]: the logarithm of expected over sellable.
    weekday: Floats  # [day % 7, parts]
    season: Floats  # [day of the year, parts], as logarithms.
    known_until: Ints  # [parts]: the day that the horizons count from.
    placement: Ints  # [parts]
    part: Ints  # [cuts, segments]; the first cut is by placement.
    weight: Floats  # [day % 7, segments]: a first guess at each segment's share.
    offered: Bools  # [day % 7, placements]: False for a weekday that history always lacks.
    hour_shares: Floats  # [segments, 24]; each row adds up to 1.
    days_known: int
    last_day: int
    confidence: float = 0.9
    day_dip: Floats | float = 0.0  # [parts]: the share that a bad day lacks.
    hour_dip: Floats | float = 0.0  # [placements]: the share that a bad quarter of a day lacks.

    def expected(self, days: Ints) -> Floats:
        """Page views a day, as [days, segments]."""
        days = np.asarray(days, dtype=np.int64)
        _, agreed, _ = self._parts(days)
        views = self.weight[days % 7]
        # Scale to each cut in turn. Placements come last, so their totals hold exactly.
        for part in self.part[::-1]:
            views *= robust.ratio(agreed, robust.add_up(views, part, len(self.placement)))[:, part]
        return views

    def sellable_share(self, days: Ints) -> Floats:
        """The share of the expected page views that is safe in a long flight, as [days, segments].

        A segment gets the lowest share among its parts, so that targeting any of them is safe.
        """
        return self._safe_share(days, broad=False)

    def broad_share(self, days: Ints) -> Floats:
        """The same for a flight on whole placements, in which the errors of their parts cancel."""
        return self._safe_share(days, broad=True)

    def _safe_share(self, days: Ints, *, broad: bool) -> Floats:
        days = np.asarray(days, dtype=np.int64)
        own, agreed, margin = self._parts(days)
        if broad:
            margin = np.minimum(margin, margin[:, self.placement])
        safe = np.exp(-margin) * np.minimum(robust.ratio(own, agreed, 1.0), 1)
        safe *= self.offered[days % 7][:, self.placement]
        share = safe[:, self.part[0]]
        for part in self.part[1:]:
            np.minimum(share, safe[:, part], out=share)
        return share

    def _parts(self, days: Ints) -> tuple[Floats, Floats, Floats]:
        """Each part's own forecast, that forecast made to add up, and its margin."""
        # Horizon 1 is the middle of the first week.
        weeks = (days[:, None] - self.known_until + 3) / 7
        place = np.interp(weeks, HORIZONS, np.arange(len(HORIZONS)))
        level, margin = _between(self.level, place), _between(self.margin, place)
        own = level * self.weekday[days % 7] * np.exp(self.season[day_of_year(days)])

        # What a cut has over or under its placement goes mostly to its least certain parts.
        agreed, placements = own.copy(), self.offered.shape[1]
        for part in self.part[1:]:
            cut = slice(part.min(), part.max() + 1)
            parent = self.placement[cut]
            doubt = own[:, cut] * (margin[:, cut] + 0.01) ** 2
            gap = own[:, :placements] - robust.add_up(own[:, cut], parent, placements)
            step = robust.ratio(gap, robust.add_up(doubt, parent, placements))[:, parent]
            agreed[:, cut] = np.maximum(own[:, cut] + doubt * step, own[:, cut] / 2)
            # Parts that are all too thin to show any traffic are left to the segments' weights.
            blank = robust.add_up(own[:, cut], parent, placements)[:, parent] == 0
            agreed[:, cut] += blank * own[:, parent]
        return own, agreed, margin


def _between(table: Floats, place: Floats) -> Floats:
    """Each column of `table` at fractional row numbers."""
    row = np.minimum(place.astype(np.int64), len(table) - 2)
    low, high = (np.take_along_axis(table, row + step, axis=0) for step in (0, 1))
    return np.asarray(low + (high - low) * (place - row))
