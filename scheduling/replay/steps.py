"""The stretches of time between schedule runs, and what a way of serving does with each."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Protocol

import numpy as np
from django.utils import timezone

from campaigns.dayparts import Dayparts
from engine.arrays import Ints
from scheduling.replay.world import World


@dataclass(frozen=True)
class Step:
    start: datetime
    length: timedelta
    #: Places among the world's days and the site's dayparts.
    day: int
    daypart: int
    #: [segments]; the page views that arrive.
    views: Ints


class Policy(Protocol):
    def serve(self, step: Step) -> tuple[Ints, Ints]:
        """The impressions and the clicks that each contract gains."""


def steps(world: World, dayparts: Dayparts, rng: np.random.Generator) -> Iterator[Step]:
    minutes = world.scenario.step
    per_hour, zone = 60 // minutes, timezone.get_default_timezone()
    for day, hours in enumerate(world.views):
        for hour, views in enumerate(hours):
            daypart = dayparts.names.index(dayparts.at(hour))
            for part, arriving in enumerate(rng.multinomial(views, [1 / per_hour] * per_hour).T):
                start = datetime.combine(world.day(day), time(hour, part * minutes), zone)
                yield Step(start, timedelta(minutes=minutes), day, daypart, arriving)
