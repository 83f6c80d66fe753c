"""One campaign: schedule, show, count the clicks, and again."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from engine.arrays import Floats, Ints
from engine.caps import MAX_SLOTS, cap_for
from engine.learning import (
    DEFAULT_ESTIMATOR,
    DEFAULT_EXPLORER,
    Background,
    Evidence,
    Memory,
    decide,
    fade,
)
from engine.learning.estimators import observed
from engine.simulation.pages import PageFiller, show_greedily, show_single
from engine.simulation.world import InvalidSimulation, World, open_market

POLICIES = ("lp", "random", "greedy")
MAX_TRIALS = 10**8
MAX_INTERVALS = 100_000

#: Is told how many more trials are done.
Progress = Callable[[int], object]


@dataclass(frozen=True)
class CampaignSetup:
    """How a campaign is run. The sizes default to those of section 6.1."""

    policy: str = "lp"
    estimator: str = DEFAULT_ESTIMATOR
    explorer: str = DEFAULT_EXPLORER
    trials: int = 1_000_000  #: page views
    interval: int = 3125  #: page views between schedules
    recluster_every: int | None = None  #: see `schedules_a_clustering`
    slots: int = 1
    days: int = 0  #: the time that the campaign stands for, over which evidence fades

    def __post_init__(self) -> None:
        if self.policy not in POLICIES:
            raise InvalidSimulation(f"The policy must be one of: {', '.join(POLICIES)}.")
        for name, amount, least, most in [
            ("number of trials", self.trials, 1, MAX_TRIALS),
            ("interval", self.interval, 1, MAX_TRIALS),
            ("schedules between clusterings", self.schedules_a_clustering, 1, MAX_INTERVALS),
            ("number of slots", self.slots, 1, MAX_SLOTS),
            ("number of days", self.days, 0, 3650),
        ]:
            if not least <= amount <= most:
                raise InvalidSimulation(f"The {name} must be {least} to {most:,}, not {amount:,}.")
        if self.trials > self.interval * MAX_INTERVALS:
            raise InvalidSimulation(
                f"A run has at most {MAX_INTERVALS:,} intervals. Choose a longer interval."
            )
        if self.policy == "greedy" and self.slots > 1:
            raise InvalidSimulation("The greedy policy fills one slot a page.")

    @property
    def schedules_a_clustering(self) -> int:
        """The number of schedules from one clustering to the next.

        The paper clusters for every schedule. Adlot's estimators reweigh the clusters they have.
        """
        if self.recluster_every is not None:
            return self.recluster_every
        return 8 if self.estimator in ("shrinkage", "attributes") else 1

    @property
    def name(self) -> str:
        return f"{self.estimator} + {self.explorer}" if self.policy == "lp" else self.policy


@dataclass(frozen=True)
class CampaignResult:
    """What a campaign earned, counted at the end of each of its t intervals."""

    trials: Ints  #: [t] page views so far
    impressions: Ints  #: [t] so far
    clicks: Ints  #: [t] so far
    impressions_by_ad: Ints  #: [m]
    clicks_by_ad: Ints  #: [m]
    oracle: float  #: the expected click rate when the true rates are known
    random: float  #: the expected click rate of random selection

    @property
    def cumulative(self) -> Floats:
        """[t] the click rate since the start."""
        return self.clicks / np.maximum(self.impressions, 1)

    @property
    def instantaneous(self) -> Floats:
        """[t] the click rate over the last quarter of a campaign: the paper's 250,000 trials."""
        since = np.searchsorted(self.trials, self.trials - self.trials[-1] / 4, side="right")
        clicks = self.clicks - np.append(0, self.clicks)[since]
        impressions = self.impressions - np.append(0, self.impressions)[since]
        rates: Floats = clicks / np.maximum(impressions, 1)
        return rates


def run_campaign(
    world: World,
    setup: CampaignSetup,
    rng: np.random.Generator,
    progress: Progress = lambda _: None,
) -> CampaignResult:
    """Simulate one campaign.

    The policy sees page views, their attributes, impressions and clicks, and never the true rates.
    """
    background = Background(world.attributes) if world.attributes else None
    server = _Server(world.click_rates.shape, background, setup, rng)
    ends = np.append(np.arange(setup.interval, setup.trials, setup.interval), setup.trials)
    totals, clicks_by_ad = [], np.zeros(world.click_rates.shape[1], dtype=np.int64)
    for start, end in zip([0, *ends[:-1].tolist()], ends.tolist(), strict=True):
        views = rng.multinomial(end - start, world.traffic)
        shown = server.show(views)
        clicks = rng.binomial(shown, world.rates_at(start / setup.trials))
        server.learn(views, shown, clicks)
        clicks_by_ad += clicks.sum(axis=0)
        totals.append((shown.sum(), clicks.sum()))
        progress(end - start)
    impressions, clicked = np.cumsum(totals, axis=0).T
    oracle, random = world.oracle_rate(setup.slots), world.random_rate()
    return CampaignResult(
        ends, impressions, clicked, server.delivered, clicks_by_ad, oracle, random
    )


class _Server:
    """An ad server that knows only what it has counted."""

    def __init__(
        self,
        shape: tuple[int, ...],
        background: Background | None,
        setup: CampaignSetup,
        rng: np.random.Generator,
    ) -> None:
        segments, ads = shape
        if ads * cap_for(setup.slots) < 1:
            raise InvalidSimulation(
                f"The world has too few ads to fill {setup.slots} slots a page."
            )
        self._background, self._setup, self._rng = background, setup, rng
        self._pages = PageFiller(setup.slots, Random(int(rng.integers(2**63))))
        self._goal = -(-setup.trials * setup.slots // ads)
        self._views = np.zeros(segments, dtype=np.int64)
        self._evidence = Evidence(np.zeros(shape), np.zeros(shape))
        self._memory: Memory | None = None
        self._schedules = 0
        self.delivered = np.zeros(ads, dtype=np.int64)

    def show(self, views: Ints) -> Ints:
        left = np.maximum(self._goal - self.delivered, 0)
        if self._setup.policy == "greedy":
            rates = observed(self._evidence, np.arange(len(views))).rates
            return show_greedily(views, rates, left, self._rng)
        if self._setup.policy == "random":
            probabilities = np.full((len(views), len(left)), 1 / len(left))
        else:
            probabilities = self._schedule(left)
        if self._setup.slots == 1:
            return show_single(views, probabilities, self._rng)
        return self._pages.show(views, probabilities)

    def learn(self, views: Ints, shown: Ints, clicks: Ints) -> None:
        self._views += views
        self.delivered += shown.sum(axis=0)
        kept = fade(self._setup.days * views.sum() / self._setup.trials)
        known = self._evidence
        self._evidence = Evidence(known.impressions * kept + shown, known.clicks * kept + clicks)

    def _schedule(self, left: Ints) -> Floats:
        """The display probabilities of the next interval.

        k_i comes from the page views so far, and h_j from the impressions still owed.
        """
        traffic = (self._views + 1) / (self._views + 1).sum()
        decision = decide(
            open_market(traffic, left / left.sum(), self._setup.slots),
            self._evidence,
            estimator=self._setup.estimator,
            explorer=self._setup.explorer,
            remaining=left / self._goal,
            segment_keys=np.arange(len(traffic)),
            contract_keys=np.arange(len(left)),
            memory=self._memory,
            recluster=self._schedules % self._setup.schedules_a_clustering == 0,
            background=self._background,
        )
        self._memory = decision.memory
        self._schedules += 1
        return decision.allocation.probabilities
