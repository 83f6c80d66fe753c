"""Section 6.4: Table 3, the time that solving and clustering take."""

from collections.abc import Callable, Iterator
from functools import partial
from time import thread_time

import numpy as np

from engine.allocation import AllocationProblem, allocate
from engine.arrays import Floats
from engine.flow import SolverError
from engine.learning import Evidence
from engine.learning.affine import affine_steps
from engine.learning.clustering import aic_penalty, cluster_naive, cluster_plus
from engine.simulation.reproduction.finding import Finding
from engine.simulation.summary import Interval
from engine.simulation.world import open_market, paper_world

#: Seconds on a 300 MHz Sun Ultra 2, by the number of ads. There are four segments for each ad.
_PRINTED = {
    32: {"Transport": 1.45, "Affine": 16.83, "CLUSTER+": 3.25, "CLUSTER": 21.80},
    64: {"Transport": 18.69, "Affine": 136.11, "CLUSTER+": 35.15, "CLUSTER": 332.16},
    128: {"Transport": 215.16, "Affine": 1542.56, "CLUSTER+": 408.18, "CLUSTER": 5833.28},
    256: {"Transport": 3224.19, "Affine": 16342.77, "CLUSTER+": 5240.79},
}
_SPEED_UPS = (("Affine", "Transport"), ("CLUSTER", "CLUSTER+"))

#: The impressions of each pair at the end of a campaign of section 6.1.
_IMPRESSIONS = 1_000_000 / (32 * 128)
#: Affine scaling ends this close to the optimum.
_GAP = 0.01
_MAX_ROUNDS = 1000
#: A measurement is not repeated once it has taken this many seconds.
_PATIENCE = 10


def timing_problem(ads: int, seed: int) -> tuple[AllocationProblem, Floats, Evidence]:
    """The paper's model at this size: its market, its rates, and counts from random selection."""
    rng = np.random.default_rng(seed)
    world = paper_world(rng, ads)
    expected = np.outer(world.traffic, np.full(ads, _IMPRESSIONS * len(world.traffic)))
    shown = rng.poisson(expected)
    evidence = Evidence(shown.astype(float), rng.binomial(shown, world.click_rates).astype(float))
    return open_market(world.traffic, np.full(ads, 1 / ads)), world.click_rates, evidence


def processor_seconds(job: Callable[[], object], runs: int) -> list[float]:
    """The processor seconds of each of up to `runs` runs of `job`.

    The calling thread's time alone: idle BLAS threads spin, which is not the method's work.
    """
    seconds: list[float] = []
    while len(seconds) < runs and sum(seconds) < _PATIENCE:
        start = thread_time()
        job()
        seconds.append(thread_time() - start)
    return seconds


def table_3(seed: int, runs: int, most_ads: int = 256) -> Iterator[Finding]:
    for ads, printed in _PRINTED.items():
        if ads > most_ads:
            break
        market, rates, evidence = timing_problem(ads, seed)
        best = _earned(market, rates, allocate(market, rates).probabilities)
        jobs: dict[str, Callable[[], object]] = {
            "Transport": partial(allocate, market, rates),
            "Affine": partial(_converge, market, rates, best * (1 - _GAP)),
            "CLUSTER+": partial(cluster_plus, evidence, aic_penalty(evidence)),
            "CLUSTER": partial(cluster_naive, evidence, aic_penalty(evidence)),
        }
        size, seconds = f"{ads} × {4 * ads:,}", {}
        for name, paper in printed.items():
            seconds[name] = processor_seconds(jobs[name], runs)
            yield Finding(name, size, Interval.of(seconds[name]), Interval(paper))
        for slow, fast in _SPEED_UPS:
            if slow in printed:
                ratios = [a / b for a, b in zip(seconds[slow], seconds[fast], strict=False)]
                paper = printed[slow] / printed[fast]
                yield Finding(f"{slow} ÷ {fast}", size, Interval.of(ratios), Interval(paper))


def _converge(market: AllocationProblem, rates: Floats, enough: float) -> None:
    point = np.full(rates.shape, np.nan)
    for _ in range(_MAX_ROUNDS):
        point = affine_steps(market, rates, point, steps=20)
        if _earned(market, rates, point) >= enough:
            return
    raise SolverError("Affine scaling did not come near the optimum.")


def _earned(market: AllocationProblem, rates: Floats, probabilities: Floats) -> float:
    return float(market.supply @ (probabilities * rates).sum(axis=1))
