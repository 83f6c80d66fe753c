"""Several campaigns, averaged."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from engine.arrays import Floats
from engine.simulation.campaign import CampaignResult, CampaignSetup, Progress, run_campaign
from engine.simulation.world import InvalidSimulation, World, paper_world

MAX_RUNS = 1000


@dataclass(frozen=True)
class Interval:
    """A mean and half the width of its 95% interval, which a single sample does not have."""

    mean: float
    margin: float | None = None

    @classmethod
    def of(cls, samples: ArrayLike) -> "Interval":
        values = np.asarray(samples, dtype=float)
        if len(values) < 2:
            return cls(float(values.mean()), None)
        error = values.std(ddof=1) / np.sqrt(len(values))
        return cls(float(values.mean()), float(stdtrit(len(values) - 1, 0.975) * error))

    def percent(self, decimals: int = 2) -> str:
        margin = "" if self.margin is None else f" ± {100 * self.margin:.{decimals}f}"
        return f"{self.mean:.{decimals}%}{margin}"


@dataclass(frozen=True)
class SimulationSummary:
    """Final click rates over the runs of one setup."""

    runs: list[CampaignResult]

    @property
    def cumulative(self) -> Interval:
        return Interval.of([run.cumulative[-1] for run in self.runs])

    @property
    def instantaneous(self) -> Interval:
        return Interval.of([run.instantaneous[-1] for run in self.runs])

    @property
    def oracle(self) -> Interval:
        return Interval.of([run.oracle for run in self.runs])

    @property
    def random(self) -> Interval:
        return Interval.of([run.random for run in self.runs])

    @property
    def lift_shares(self) -> Floats:
        """Where a run lies from random, 0, to the oracle, 1, for each run where those differ."""
        return np.array(
            [
                (run.cumulative[-1] - run.random) / (run.oracle - run.random)
                for run in self.runs
                if run.oracle - run.random > 1e-9
            ]
        )


def simulate(
    setup: CampaignSetup,
    seed: int,
    runs: int,
    world: Callable[[np.random.Generator], World] = paper_world,
    progress: Progress = lambda _: None,
) -> SimulationSummary:
    """Simulate `runs` campaigns of one setup.

    Run r uses seed + r, for its world too, so that setups meet the same worlds.
    """
    check_runs(seed, runs)
    generators = map(np.random.default_rng, range(seed, seed + runs))
    return SimulationSummary([run_campaign(world(rng), setup, rng, progress) for rng in generators])


def check_runs(seed: int, runs: int) -> None:
    if seed < 0:
        raise InvalidSimulation(f"The seed must be 0 or more, not {seed}.")
    if not 1 <= runs <= MAX_RUNS:
        raise InvalidSimulation(f"The number of runs must be 1 to {MAX_RUNS:,}, not {runs:,}.")
