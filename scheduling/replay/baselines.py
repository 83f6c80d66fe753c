"""Two simpler ways of serving the same book to the same visitors.

Both draw their ads in bulk and stop each contract exactly at its goal, which flatters them.
"""

from abc import ABC, abstractmethod
from datetime import timedelta

import numpy as np

from campaigns import clock
from campaigns.models import Preferences
from campaigns.names import DAYPART, PLACEMENT
from engine.allocation import AllocationProblem
from engine.arrays import Floats, Ints
from engine.caps import cap_for
from engine.learning import Evidence, decide
from inventory.availability.stock import ImpressionStock
from scheduling.replay.deals import Deals
from scheduling.replay.steps import Step
from scheduling.replay.world import SEGMENTS, SLOTS, World

_SLOTS = np.array([SLOTS[values[PLACEMENT]] for values in SEGMENTS])
_CAPS = np.array([cap_for(slots) for slots in _SLOTS])


class _Baseline(ABC):
    def __init__(
        self, world: World, deals: Deals, stock: ImpressionStock, rng: np.random.Generator
    ) -> None:
        self.deals, self.stock, self.rng = deals, stock, rng
        self.confirmed = 1 - world.scenario.beacon_loss
        self.shown = np.zeros(deals.eligible.shape, dtype=np.int64)
        self.clicked = np.zeros_like(self.shown)
        # Where each of the stock's segments lies among the world's [dayparts, segments].
        names = Preferences.load().dayparts.names
        places = [
            (names.index(v[DAYPART]), SEGMENTS.index({n: v[n] for n in SEGMENTS[0]}))
            for v in stock.outlook.segments.values
        ]
        self.places = tuple(np.array(places).T)

    @abstractmethod
    def probabilities(self, step: Step) -> Floats:
        """[segments, contracts]; the chance of each slot."""

    def serve(self, step: Step) -> tuple[Ints, Ints]:
        chances = self.probabilities(step) * self.confirmed
        rest = np.maximum(1 - chances.sum(axis=1, keepdims=True), 0)
        drawn = self.rng.multinomial(step.views * _SLOTS, np.hstack([chances * (1 - 1e-12), rest]))
        shown = drawn[:, :-1]
        for contract in np.flatnonzero(shown.sum(axis=0) > self.remaining):
            kept = self.remaining[contract]
            shown[:, contract] = self.rng.multivariate_hypergeometric(shown[:, contract], kept)
        clicked = self.rng.binomial(shown, self.deals.click_rates[step.daypart])
        self.shown[step.daypart] += shown
        self.clicked[step.daypart] += clicked
        return shown.sum(axis=0), clicked.sum(axis=0)

    @property
    def remaining(self) -> Ints:
        remaining: Ints = self.deals.goals - self.shown.sum(axis=(0, 1))
        return remaining

    def supply_left(self, step: Step) -> Floats:
        """[dayparts, segments]; the rest of the day, as it was forecast at the sale."""
        outlook = self.stock.outlook
        same_time = clock.start_of(outlook.first_day) + _time_of_day(step)
        supply = np.zeros(self.shown.shape[:2])
        left = outlook.share_left(same_time)
        supply[self.places] = outlook.sellable[step.day] * self.stock.per_view * left
        return supply

    def days_left(self, step: Step) -> Ints:
        days: Ints = self.deals.days[:, step.day :].sum(axis=1)
        return days

    def quotas(self, step: Step) -> Floats:
        """What remained at midnight, divided by the days left, less what today has brought."""
        if not _time_of_day(step):
            share = self.deals.days[:, step.day] / np.maximum(self.days_left(step), 1)
            self._tonight = self.remaining * (1 - share)
        return np.maximum(self.remaining - self._tonight, 0)


class RemainingByDays(_Baseline):
    """The paper: Problem 1 with lower bounding, on quotas of what remains ÷ the days left."""

    def probabilities(self, step: Step) -> Floats:
        dayparts, count = len(self.shown), len(self.deals.goals)
        market = AllocationProblem(
            supply=self.supply_left(step).ravel(),
            caps=np.tile(_CAPS, dayparts),
            eligible=self.deals.eligible.reshape(-1, count),
            quotas=self.quotas(step),
            importance=np.ones(count),
            priority=np.zeros(count, dtype=np.int64),
        )
        decision = decide(
            market,
            Evidence(*(n.reshape(-1, count).astype(float) for n in (self.shown, self.clicked))),
            estimator="raw",
            explorer="lower-bound",
            remaining=self.remaining / self.deals.goals,
            segment_keys=np.arange(len(market.supply)),
            contract_keys=np.arange(count),
        )
        chances: Floats = decision.allocation.probabilities.reshape(self.shown.shape)[step.daypart]
        return chances


class Lottery(_Baseline):
    """Common ad servers: each contract's weight is what it needs today over what it can reach."""

    def probabilities(self, step: Step) -> Floats:
        reach = np.tensordot(self.supply_left(step), self.deals.eligible)
        weights = self.deals.eligible[step.daypart] * self.quotas(step) / np.maximum(reach, 1)
        chances: Floats = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)
        return np.minimum(chances, 1 / _SLOTS[:, None])


def _time_of_day(step: Step) -> timedelta:
    return timedelta(hours=step.start.hour, minutes=step.start.minute)
