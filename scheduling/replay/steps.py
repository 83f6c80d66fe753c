"""The stretches of time between schedule runs, and what a way of serving does with each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import NamedTuple, Protocol

import numpy as np

from campaigns import clock
from campaigns.dayparts import HOURS, Dayparts
from engine.arrays import Ints
from scheduling.replay.site import PageKind
from scheduling.replay.world import ReplayWorld

_HOUR = 3600


class PageView(NamedTuple):
    at: datetime
    #: Counted from the sale, and its place among the site's dayparts.
    hour: int
    daypart: int
    kind: PageKind


@dataclass(frozen=True)
class Step:
    start: datetime
    length: timedelta
    #: Places among the world's days and the site's dayparts.
    day: int
    daypart: int
    #: [kinds]; the page views that arrive.
    views: Ints
    #: Those of them that ask for ads, as they come.
    pages: Sequence[PageView] = ()

    @property
    def hour(self) -> int:
        """The hour that it starts in, counted from the sale."""
        return self.day * HOURS + self.start.hour


class Policy(Protocol):
    def serve(self, step: Step) -> tuple[Ints, Ints]:
        """The impressions and the clicks that each contract gains."""


def steps(world: ReplayWorld, dayparts: Dayparts, rng: np.random.Generator) -> Iterator[Step]:
    """The steps from the sale on."""
    for day, views in enumerate(world.views):
        yield from _steps_of(world, day, views, world.scenario.step * 60, dayparts, rng)


def measured_steps(
    world: ReplayWorld, dayparts: Dayparts, rng: np.random.Generator
) -> Iterator[Step]:
    """The days that are served before the sale. Nothing is booked, so each is one step."""
    for day, views in enumerate(world.measured, start=-len(world.measured)):
        yield from _steps_of(world, day, views, HOURS * _HOUR, dayparts, rng)


def _steps_of(
    world: ReplayWorld,
    day: int,
    views: Ints,
    length: int,
    dayparts: Dayparts,
    rng: np.random.Generator,
) -> Iterator[Step]:
    """A day's `views` [24, kinds], each at a random second of its hour, in steps of `length`."""
    kinds = world.site.kinds
    midnight = datetime.combine(world.day(day), time(), clock.zone())
    parts = [dayparts.names.index(dayparts.at(hour)) for hour in range(HOURS)]
    hours, kind_of = np.divmod(np.repeat(np.arange(views.size), views.ravel()), len(kinds))
    seconds = hours * _HOUR + rng.uniform(0, _HOUR, len(hours))
    order = np.argsort(seconds)
    starts = range(0, HOURS * _HOUR, length)
    arrivals = np.split(order, np.searchsorted(seconds[order], starts[1:]))
    for start, own in zip(starts, arrivals, strict=True):
        columns = (column[own].tolist() for column in (seconds, hours, kind_of))
        pages = [
            PageView(
                midnight + timedelta(seconds=second), day * HOURS + hour, parts[hour], kinds[k]
            )
            for second, hour, k in zip(*columns, strict=True)
            if kinds[k].calls
        ]
        yield Step(
            midnight + timedelta(seconds=start),
            timedelta(seconds=length),
            day,
            parts[start // _HOUR],
            np.bincount(kind_of[own], minlength=len(kinds)),
            pages,
        )
