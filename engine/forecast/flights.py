"""The margin of one flight: few days, few pages and few hours stray further than many.

Sellable page views are safe for a long flight on whole placements. Any other flight divides them by
its reserve factor, exp(its own margin - the margin that they have already).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.forecast import robust
from engine.forecast.margin import reach_of
from engine.forecast.model import Forecast

# A flight of this many days is long. Bad days come in runs, so the variance that a shorter one adds
# falls only with the logarithm of its days.
LONG_DAYS = 28
# Beside its dip, a single day adds this share to the square of a long flight's margin.
SINGLE_DAY_SHARE = 0.3
# The variance of a part of the day falls with this power of the days. It is over 1 because the
# weekdays' own shapes cancel within a week.
HOUR_POWER = 1.25
# A targeting is narrow by 1 less this power of the share that it has of its placements.
BREADTH_POWER = 4
# The deviations of a normal count that make 90% confidence.
COUNT_DEVIATIONS = 1.28
MAX_FACTOR = 100.0
# So many days and flights are worked on at a time, which bounds the memory.
_DAYS, _FLIGHTS = 32, 512


@dataclass(frozen=True)
class Spread:
    """How the columns of an outlook stray. A column is a segment, or a daypart of one."""

    forecast: Forecast
    #: [columns]; the forecast's segment.
    segment: Ints
    #: [columns]; the size of each, in any unit. 0 for one that the forecast does not have.
    size: Floats
    #: [days, segments]; the shares of expected that are safe on whole placements, and alone.
    broad_share: Floats
    narrow_share: Floats

    @classmethod
    def of(cls, forecast: Forecast, days: Ints, segment: Ints, size: Floats) -> Self:
        shares = forecast.broad_share(days), forecast.sellable_share(days)
        return cls(forecast, segment, size, *shares)

    def reserve_factors(
        self,
        expected: Floats,
        sellable: Floats,
        days: Bools,
        columns: Bools,
        left: Floats | float = 1.0,
    ) -> Floats:
        """[flights]; from 1 up, for flights given as [flights, days] and [flights, columns].

        `expected` and `sellable` are [days, columns], and `left` is the share of their first day
        that is still to come. What is sellable at face value takes no reserve.
        """
        left = np.broadcast_to(left, self.size.shape)
        factors = np.ones(len(days))
        by_start = np.argsort(days.argmax(axis=1))
        for first in range(0, len(days), _FLIGHTS):
            some = by_start[first : first + _FLIGHTS]
            totals = self._totals(expected, sellable, days[some], columns[some], left)
            factors[some] = self._factors(totals, columns[some] * self.size)
        return factors

    def _totals(
        self, expected: Floats, sellable: Floats, days: Bools, columns: Bools, left: Floats
    ) -> "_Totals":
        sums = np.zeros((6, len(days)))
        used, running = np.flatnonzero(columns.any(axis=0)), np.flatnonzero(days.any(axis=0))
        targeted = columns[:, used].astype(float)
        for first in range(0, len(running), _DAYS):
            block = running[first : first + _DAYS]
            share = np.where(block[:, None] == 0, left[used], 1)
            likely, safe = (views[block][:, used] * share for views in (expected, sellable))
            doubted = (safe > 0) & (safe < likely)
            likely *= doubted
            broad, narrow = (
                likely * shares[block][:, self.segment[used]]
                for shares in (self.broad_share, self.narrow_share)
            )
            tables = np.concatenate([safe * ~doubted, likely, safe * doubted, broad, narrow])
            active = days[:, block].any(axis=1)
            daily = (tables @ targeted[active].T).reshape(5, len(block), -1)
            daily *= days[active][:, block].T
            sums[:, active] += [*daily.sum(axis=1), (daily[1] ** 2).sum(axis=0)]
        return _Totals(*sums)

    def _factors(self, totals: "_Totals", sizes: Floats) -> Floats:
        forecast, part = self.forecast, self.forecast.part[:, self.segment]
        of_day = self._coverage(sizes, self.segment)
        of_placement = self._coverage(sizes, part[0])
        narrow = 1 - np.minimum(robust.ratio(of_placement, of_day, 1.0), 1) ** BREADTH_POWER

        day_dip = np.broadcast_to(forecast.day_dip, forecast.placement.shape)[part]
        hour_dip = np.broadcast_to(forecast.hour_dip, forecast.offered.shape[1:])[part[0]]
        broad_dip, narrow_dip, part_dip = robust.ratio(
            np.array([day_dip[0], day_dip.max(axis=0), hour_dip]) @ sizes.T, sizes.sum(axis=1)
        )
        length = robust.ratio(totals.expected**2, totals.squares, 1.0)
        short = np.maximum(1 - np.log(length) / np.log(LONG_DAYS), 0)
        # A placement's own dips include its counting noise, so only a part of one adds any.
        counting = robust.ratio(1 - of_placement, totals.expected)
        dip = np.sqrt(
            (broad_dip + narrow * (narrow_dip - broad_dip)) ** 2 * short
            + part_dip**2 * (1 - of_day) / length**HOUR_POWER
            + (COUNT_DEVIATIONS * reach_of(forecast.confidence)) ** 2 * counting
        )

        given = np.log(robust.ratio(totals.expected, totals.broad, 1.0))
        level = given + narrow * np.log(robust.ratio(totals.broad, totals.narrow, MAX_FACTOR))
        margin = np.hypot(
            level * np.sqrt(1 + SINGLE_DAY_SHARE * short),
            np.log(np.maximum(1 - dip, 1 / MAX_FACTOR)),
        )
        safe = totals.face_value + totals.sellable * np.exp(given - margin)
        factors = robust.ratio(totals.face_value + totals.sellable, safe, 1.0)
        return np.clip(factors, 1, MAX_FACTOR)

    def _coverage(self, sizes: Floats, group: Ints) -> Floats:
        """[flights]; the share that each has of a group of columns, averaged over its traffic."""
        whole = robust.tally(group, self.size, 0)
        own = robust.add_up(sizes, group, len(whole))
        shares = robust.ratio((own * robust.ratio(own, whole)).sum(axis=1), own.sum(axis=1), 1.0)
        return np.minimum(shares, 1)


@dataclass(frozen=True)
class _Totals:
    """Page views, each as [flights]. Only the first counts those that are sold at face value."""

    face_value: Floats
    expected: Floats
    sellable: Floats
    #: What the forecast's own margins leave of `expected`, on whole placements and alone.
    #: `sellable` differs from the first by corrections, which are no measure of how days stray.
    broad: Floats
    narrow: Floats
    #: The sum of the squares of each day's expected page views.
    squares: Floats
