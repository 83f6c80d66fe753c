"""Tells an ad's failures from those of the places where it shows.

    chance of a confirmation = the place's share × the ad's render rate

A place is a placement on a device. An ad is compared with its neighbours: the other ads in the
same places at the same time. So neither a hidden sidebar nor an outage is blamed on it.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import log, sqrt
from typing import Any, NamedTuple, Self

#: A placement's id and a device.
Place = tuple[int, str]

#: The render rates that the test tells apart. It is undecided at about 0.4.
_WORKING, _BROKEN = 0.8, 0.1
#: Log likelihood ratios. Beside ads that always render, these are 8 misses in a row, 2 more
#: misses of an ad that is failing, and 3 confirmations of one.
_FAILS, _STILL_FAILS, _RECOVERS = 11.0, 3.0, -6.0
#: A place's usual share counts as this many neighbours, and is taken as this where it is unknown.
_USUAL_WEIGHT, _UNKNOWN_SHARE = 2, 0.9
#: A place is itself at fault once this many neighbours there confirmed less than this share.
_ENOUGH_NEIGHBOURS, _HARDLY_ANY = 30, 0.03
#: A render rate is taken as 1 unless it is under this, by so many standard errors.
_NEARLY_ALL, _STANDARD_ERRORS = 0.9, 3
#: A render rate rests on about this many of the latest confirmations.
_RATE_MEMORY = 1000
#: An ad that renders less often than this is about to be found failing.
_LEAST_RATE = 0.4


class AdCounts(NamedTuple):
    served: float = 0
    confirmed: int = 0

    def plus(self, other: "AdCounts", times: int = 1) -> "AdCounts":
        return AdCounts(
            self.served + times * other.served, self.confirmed + times * other.confirmed
        )


Counts = Mapping[Place, AdCounts]
NOTHING = AdCounts()


@dataclass
class RenderRecord:
    """The evidence on one ad: a sequential test for failure, and an estimate of its render rate."""

    failing: bool = False
    #: By place, its own counts and its neighbours' since the test last came to a verdict.
    pending: dict[Place, tuple[AdCounts, AdCounts]] = field(default_factory=dict)
    #: Its confirmations and its neighbours', weighted to equal exposure (Mantel and Haenszel).
    own_weight: float = 0
    neighbours_weight: float = 0

    @property
    def rate(self) -> float:
        """How often it renders while it is not failing, if its neighbours' rate is 1."""
        own, others = self.own_weight, self.neighbours_weight
        clearly_less = others - own > _STANDARD_ERRORS * sqrt((own + others) / 2)
        if not clearly_less or own >= _NEARLY_ALL * others:
            return 1.0
        return max(_LEAST_RATE, round(own / others, 2))

    @property
    def unwitnessed(self) -> list[Place]:
        """The places where it is failing and no other ad has been seen to render."""
        places = [place for place, (_, others) in self.pending.items() if not others.confirmed]
        return places if self.failing else []

    def weighed(self, own: Counts) -> dict[Place, AdCounts]:
        """What its counts say about their places."""
        rate = self.rate
        weighed = {place: AdCounts(n.served * rate, n.confirmed) for place, n in own.items()}
        return {} if self.failing else weighed

    def review(
        self, own: Counts, everybody: Counts, usual: Callable[[Place], float | None]
    ) -> Counts:
        """Take in new counts. Returns those that are cleared to count for their places.

        `everybody` is the sum of all ads' `weighed` counts, and `usual` gives a place's share
        where that is known. Misses are held back for as long as they may be the ad's own.
        """
        self._take_in(own, everybody)
        evidence = self._evidence_of_failure(usual)
        if self.failing:
            if evidence <= _RECOVERS or self._places_are_at_fault():
                self.failing, self.pending = False, {}
            elif evidence >= _STILL_FAILS:
                self._fail()
        elif evidence <= 0 or self._places_are_at_fault():
            cleared = self.weighed({place: mine for place, (mine, _) in self.pending.items()})
            self.pending = {}
            return cleared
        elif evidence >= _FAILS and any(n.served > n.confirmed for n in own.values()):
            self._fail()
        return {}

    def to_json(self) -> dict[str, Any]:
        pending = [[*place, *mine, *others] for place, (mine, others) in self.pending.items()]
        return {"pending": pending, "weights": [self.own_weight, self.neighbours_weight]}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], *, failing: bool) -> Self:
        pending = {
            (placement, device): (AdCounts(*counts[:2]), AdCounts(*counts[2:]))
            for placement, device, *counts in stored.get("pending", ())
        }
        return cls(failing, pending, *stored.get("weights", ()))

    def _take_in(self, own: Counts, everybody: Counts) -> None:
        weighed = self.weighed(own)
        for place in own.keys() | self.pending.keys():
            mine = own.get(place, NOTHING)
            others = everybody.get(place, NOTHING).plus(weighed.get(place, NOTHING), -1)
            was_mine, was_others = self.pending.get(place, (NOTHING, NOTHING))
            self.pending[place] = was_mine.plus(mine), was_others.plus(others)
            if not self.failing and (both := mine.served + others.served) > 0:
                self.own_weight += mine.confirmed * others.served / both
                self.neighbours_weight += others.confirmed * mine.served / both
        fading = _RATE_MEMORY / max(_RATE_MEMORY, self.neighbours_weight)
        self.own_weight *= fading
        self.neighbours_weight *= fading

    def _evidence_of_failure(self, usual: Callable[[Place], float | None]) -> float:
        """The log likelihood ratio of broken to working, on the pending counts.

        An ad that renders somewhere is not blamed for a place that nothing is known about.
        """
        renders = any(mine.confirmed for mine, _ in self.pending.values())
        evidence = 0.0
        for place, (mine, others) in self.pending.items():
            if (prior := usual(place)) is None:
                prior = 0 if renders else _UNKNOWN_SHARE
            share = (others.confirmed + _USUAL_WEIGHT * prior) / (others.served + _USUAL_WEIGHT)
            share = min(share, 1)
            miss = log((1 - _BROKEN * share) / (1 - _WORKING * share))
            evidence += max(0, mine.served - mine.confirmed) * miss
            evidence += mine.confirmed * log(_BROKEN / _WORKING)
        return evidence

    def _places_are_at_fault(self) -> bool:
        neighbours = [others for mine, others in self.pending.values() if mine.served]
        served = sum(others.served for others in neighbours)
        confirmed = sum(others.confirmed for others in neighbours)
        return served >= _ENOUGH_NEIGHBOURS and confirmed < _HARDLY_ANY * served

    def _fail(self) -> None:
        """Drop the pending counts, which were the ad's own failures, and start the next test."""
        self.failing, self.own_weight, self.neighbours_weight = True, 0, 0
        self.pending = dict.fromkeys(self.unwitnessed, (NOTHING, NOTHING))
