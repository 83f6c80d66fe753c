"""Sells a book on the eve of a stretch of real traffic, then serves it in three ways."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from campaigns import clock
from campaigns.models import Preferences
from engine.forecast import History
from inventory.availability.stock import take_stock
from scheduling.planning import plan_days
from scheduling.replay.baselines import Lottery, RemainingByDays
from scheduling.replay.deals import Deals, sell
from scheduling.replay.hindsight import best_possible
from scheduling.replay.scoring import EVEN_WITHIN, ReplayScore, on_line
from scheduling.replay.scratch import scratch_database
from scheduling.replay.steps import Policy, measured_steps, steps
from scheduling.replay.world import ReplayWorld, Scenario


@dataclass
class Time:
    """What the clock shows during a replay."""

    now: datetime


#: Makes the real product into a policy. Serving lies above this package, so the caller brings it.
Product = Callable[[ReplayWorld, Deals, Time, np.random.Generator], Policy]


@dataclass(frozen=True)
class Outcome:
    first_date: date
    last_date: date
    pageviews: int
    contracts: int
    #: Those whose first plan was even. The others had to hurry or wait for the book to fit.
    even_contracts: int
    booked: int
    #: Of the sellable impressions.
    sold: float
    #: Of the booked impressions, with hindsight. The rest was lost to the forecast.
    best_possible: float
    adlot: ReplayScore
    remaining_by_days: ReplayScore
    lottery: ReplayScore
    #: The contracts that were sold once a page, and those whose creative came late or broke.
    once_per_page_contracts: int = 0
    late_creatives: int = 0
    broken_creatives: int = 0
    #: `best_possible`, where one whose creative breaks on its last day gets only what it got.
    best_but_for_last_days: float | None = None


def replay(
    history: History, scenario: Scenario, product: Product, day_done: Callable[[], object]
) -> Outcome:
    rng = np.random.default_rng(scenario.seed)
    world = ReplayWorld.of(history, scenario, rng)
    time = Time(clock.start_of(world.first_day))
    with scratch_database(), clock.simulated(lambda: time.now):
        dayparts = Preferences.load().dayparts
        seller = np.random.default_rng([scenario.seed, 1])  # The same book under any traffic.
        world.install(seller)
        if len(world.measured):
            time.now = clock.start_of(world.day(-len(world.measured)))
            unsold = product(world, Deals.none(), time, seller)
            for step in measured_steps(world, dayparts, seller):
                unsold.serve(step)
            time.now = clock.start_of(world.first_day)
        deals = sell(world, seller)
        stock = take_stock()
        plan = plan_days(stock, []).quotas[:, : scenario.days]
        even = on_line(deals, plan, EVEN_WITHIN) == 1
        policies = [
            product(world, deals, time, rng),
            RemainingByDays(world, deals, stock, rng),
            Lottery(world, deals, stock, rng),
        ]
        counts = np.zeros((len(policies), 2, *deals.days.shape), dtype=np.int64)
        for step in steps(world, dayparts, rng):
            counts[..., step.day] += [policy.serve(step) for policy in policies]
            if (step.start + step.length).date() > step.start.date():
                day_done()
    scores = [
        ReplayScore.of(deals, shown, int(clicks.sum()), even, getattr(policy, "audience", None))
        for policy, (shown, clicks) in zip(policies, counts, strict=True)
    ]
    return Outcome(
        world.first_day,
        world.day(scenario.days - 1),
        int(world.views.sum()),
        len(deals.ids),
        int(even.sum()),
        int(deals.goals.sum()),
        deals.sold,
        best_possible(world, deals, dayparts),
        adlot=scores[0],
        remaining_by_days=scores[1],
        lottery=scores[2],
        once_per_page_contracts=len(deals.once_per_page),
        late_creatives=sum(outage.late for outage in deals.outages),
        broken_creatives=sum(not outage.late for outage in deals.outages),
        best_but_for_last_days=best_possible(
            world,
            deals,
            dayparts,
            np.where(deals.break_on_last_day, counts[0, 0].sum(axis=1), deals.goals),
        ),
    )
