"""How deep visitors go, and so how much of the page views a frequency cap leaves to a claim.

A visitor who sees n pages in the cap's period allows min(1, f ÷ n) of them. One average n would
oversell: two capped claims both need the single page of each visitor who sees only one. So page
views are split into a few classes by depth.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.optimize import isotonic_regression

from engine.arrays import Floats

#: Depth is measured up to this many page views, and over this many days.
MAX_DEPTH = 32
MAX_DAYS = 91
#: The classes end at these depths of one day.
_CLASS_ENDS = (1, 2, 4, 8, 16)
#: This part of an estimate is the whole site's, so that no class is ruled out.
_DOUBT = 0.001


@dataclass(frozen=True)
class Depths:
    """The habits of the visitors who keep count."""

    #: Their share of all page views.
    keeping: float
    #: [MAX_DEPTH, MAX_DAYS]; at [f − 1, j], the share of their page views that have fewer than f
    #: others before them on that day and the j before it. 0 where that is not known.
    early: Floats

    @classmethod
    def assumed(cls, views_a_visitor: float, keeping: float = 1) -> Self:
        """All that an average says for sure: each of a day's visitors sees one page."""
        early = np.zeros((MAX_DEPTH, MAX_DAYS))
        early[:, 0] = 1 / views_a_visitor
        return cls(keeping, early)

    @property
    def days_known(self) -> int:
        """The longest period that anything is known about."""
        return int(np.flatnonzero(self.early[-1]).max(initial=0)) + 1

    @cached_property
    def classes(self) -> Floats:
        """[classes]; each one's share of all page views. The last keeps no count."""
        return self.classes_of(self.keeping, None)

    def allowed(self, cap: int, days: int) -> tuple[float, ...]:
        """[classes]; the share of its page views that `cap` impressions in `days` days leave.

        Those who go deepest in a day are taken to go deepest in any period, which is the worst
        case for claims that compete.
        """
        views, depth = self._by_depth(days)
        taken = np.append(0, np.cumsum(views * np.minimum(1, min(cap, MAX_DEPTH) / depth)))
        by_class = np.diff(np.interp(self._bounds, np.append(0, np.cumsum(views)), taken))
        return (*(by_class / np.diff(self._bounds)).tolist(), 0.0)

    def classes_of(self, keeping: float, earlier: Floats | None) -> Floats:
        """[classes]; their shares of some of the page views, which have their own `keeping`.

        `earlier` [MAX_DEPTH + 1] counts them by their visitor's earlier ones that day, anywhere.
        Whoever sees a second page has seen a first, so counts that rise are evened out.
        """
        shares = np.diff(self._bounds)
        if earlier is not None:
            early = np.zeros(self.early.shape)
            falling = isotonic_regression(earlier[:-1] / earlier.sum(), increasing=False).x
            early[:, 0] = np.cumsum(falling)
            own = np.diff(type(self)(keeping, early)._ends, prepend=0)
            place = (np.searchsorted(self._bounds, self._ends) - 1).clip(min=0)
            shares = np.bincount(place, own, len(shares)) * (1 - _DOUBT) + shares * _DOUBT
        return np.append(shares * keeping, 1 - keeping)

    @cached_property
    def _bounds(self) -> Floats:
        """Where the classes begin and end, among page views sorted by depth."""
        return np.unique(np.append(0, self._ends))

    @cached_property
    def _ends(self) -> Floats:
        """The same for each of `_CLASS_ENDS` and the rest, even where a class is empty."""
        ends = np.cumsum(self._by_depth(1)[0])[np.array(_CLASS_ENDS) - 1]
        return np.round(np.append(ends.clip(max=1), 1), 9)

    def _by_depth(self, days: int) -> tuple[Floats, Floats]:
        """The share of a period's page views at each depth, and those depths, in rising order."""
        within = self.early[:, :days].sum(axis=1) / days
        reaching = np.minimum.accumulate(np.diff(within, prepend=0).clip(min=0))
        depth = np.arange(1.0, MAX_DEPTH + 1)
        views = -np.diff(reaching, append=0) * depth
        views[-1] = max(views[-1], 1 - views[:-1].sum())
        depth[-1] = max(MAX_DEPTH, views[-1] / max(reaching[-1], 1e-300))
        return views, depth
