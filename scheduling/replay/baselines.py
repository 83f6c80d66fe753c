"""Two simpler ways of serving the same book to the same visitors.

Both are flattered. They know at once which places are hidden and which creatives do not work, run
in one process, and stop each contract exactly at its goal. Both draw with ADSelect, so a contract
that a page already has waits for a later page, and a slot that a full queue loses is drawn again.
"""

from abc import ABC, abstractmethod
from datetime import timedelta
from random import Random

import numpy as np

from campaigns import clock
from campaigns.models import Preferences
from campaigns.names import DAYPART
from engine.adselect import AdSelector
from engine.allocation import AllocationProblem
from engine.arrays import Bools, Floats, Ints
from engine.caps import cap_for
from engine.learning import Evidence, decide
from inventory.availability.stock import ImpressionStock
from scheduling.replay.audience import Audience
from scheduling.replay.deals import Deals
from scheduling.replay.site import SlotRequest
from scheduling.replay.steps import PageView, Step
from scheduling.replay.world import ReplayWorld


class _Baseline(ABC):
    def __init__(
        self, world: ReplayWorld, deals: Deals, stock: ImpressionStock, rng: np.random.Generator
    ) -> None:
        self.deals, self.stock, self.audience = deals, stock, Audience(world, deals, rng)
        segments = world.site.segments
        requests = [world.site.request(values) for values in segments]
        self.slots = np.array([request.slots for request in requests])
        self._visible = np.array([not request.hidden for request in requests])
        self._chance = Random(int(rng.integers(2**32)))
        self._selectors = [AdSelector[int]([], [], self._chance) for _ in segments]
        self.shown = np.zeros(deals.eligible.shape, dtype=np.int64)
        self.clicked = np.zeros_like(self.shown)
        # Where each of the stock's segments lies among the world's [dayparts, segments].
        names = Preferences.load().dayparts.names
        places = [
            (names.index(v[DAYPART]), segments.index({n: v[n] for n in segments[0]}))
            for v in stock.outlook.segments.values
        ]
        self.places = tuple(np.array(places).T)

    @abstractmethod
    def probabilities(self, step: Step) -> Floats:
        """[segments, contracts]; the chance of each slot."""

    def serve(self, step: Step) -> tuple[Ints, Ints]:
        chances = self.probabilities(step)
        self._selectors = [
            AdSelector(range(len(row)), row, self._chance, waiting=earlier.queue)
            for row, earlier in zip(chances, self._selectors, strict=True)
        ]
        shown, clicked = self.shown.sum(axis=(0, 1)), self.clicked.sum(axis=(0, 1))
        remaining = self.remaining.tolist()
        for page in step.pages:
            self._serve_page(page, chances, remaining)
        return self.shown.sum(axis=(0, 1)) - shown, self.clicked.sum(axis=(0, 1)) - clicked

    def _serve_page(self, page: PageView, chances: Floats, remaining: list[int]) -> None:
        barred: set[int] = set()
        for call in page.kind.calls:
            for request in self._chance.sample(call, len(call)):
                for contract in self._draw(request, barred, chances[request.segment]):
                    if not remaining[contract]:
                        continue
                    if contract in self.deals.once_per_page:
                        barred.add(contract)
                    reaction = self.audience.react(page, request, contract)
                    remaining[contract] -= reaction.confirmed
                    self.shown[page.daypart, request.segment, contract] += reaction.confirmed
                    self.clicked[page.daypart, request.segment, contract] += reaction.clicked

    def _draw(self, request: SlotRequest, barred: set[int], chances: Floats) -> list[int]:
        selector = self._selectors[request.segment]
        before = selector.overflows
        drawn = [ad for ad in selector.select(request.slots, barred) if ad is not None]
        for _ in range(selector.overflows - before):
            weights = chances.copy()
            weights[[*barred, *drawn]] = 0
            if weights.any():
                drawn += self._chance.choices(range(len(weights)), weights.tolist())
        return drawn

    def eligible(self, step: Step) -> Bools:
        """[dayparts, segments, contracts]; where each can show during the step."""
        eligible: Bools = self.deals.eligible & self._visible[:, None]
        eligible[..., list(self.deals.out_at(step.hour))] = False
        return eligible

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
            caps=np.tile([cap_for(slots) for slots in self.slots.tolist()], dayparts),
            eligible=self.eligible(step).reshape(-1, count),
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
        eligible = self.eligible(step)
        reach = np.tensordot(self.supply_left(step), eligible)
        weights = eligible[step.daypart] * self.quotas(step) / np.maximum(reach, 1)
        chances: Floats = weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)
        return np.minimum(chances, 1 / self.slots[:, None])


def _time_of_day(step: Step) -> timedelta:
    return timedelta(hours=step.start.hour, minutes=step.start.minute)
