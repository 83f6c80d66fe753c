"""Problem 1, CLUSTER+ and a whole learning step: how fast are they?

python -m benchmarks.learning_speed [problem_one] [clustering] [step] [attributes]
"""

import sys
import tracemalloc
from functools import partial
from statistics import median

import numpy as np

from benchmarks.cpu import peak_gigabytes, timed
from engine.allocation import AllocationProblem, allocate
from engine.allocation.printed import solve_with_pulp
from engine.allocation.rows import Rows
from engine.learning import DEFAULT_EXPLORER, EXPLORERS, Background, Evidence, decide
from engine.learning.clustering import aic_penalty, cluster_naive, cluster_plus
from engine.simulation.reproduction.timings import timing_problem


def problem_one() -> None:
    market, rates, _ = timing_problem(256, seed=0)
    solved = [timed(partial(allocate, market, rates)) for _ in range(5)]
    fast = median(seconds for _, seconds in solved)
    printed, slow = timed(partial(solve_with_pulp, Rows.of(market, rates, np.zeros(rates.shape))))
    ours, theirs = (
        market.supply @ (each * rates).sum(axis=1) for each in (solved[0][0].probabilities, printed)
    )
    print(
        f"Problem 1, 256 × 1,024: {fast:.3f} s against {slow:.1f} s for PuLP with CBC, "
        f"{slow / fast:.0f} times faster (click rates {ours:.5%} and {theirs:.5%})"
    )


def clustering() -> None:
    evidence = timing_problem(128, seed=0)[2]
    labels, fast = timed(partial(cluster_plus, evidence, aic_penalty(evidence)))
    naive, slow = timed(partial(cluster_naive, evidence, aic_penalty(evidence)))
    print(
        f"CLUSTER+, 128 × 512: {fast:.2f} s against {slow:.1f} s for CLUSTER, "
        f"{slow / fast:.0f} times faster; same clusters: {np.array_equal(labels, naive)}"
    )
    evidence = timing_problem(256, seed=0)[2]
    _, large = timed(partial(cluster_plus, evidence, aic_penalty(evidence)))
    print(f"CLUSTER+, 256 × 1,024: {large:.2f} s")


def step() -> None:
    for segments, explorers in (2400, EXPLORERS), (20_000, [DEFAULT_EXPLORER]):
        market, evidence = _site(segments, contracts=200)
        learn = partial(
            decide,
            market,
            evidence,
            remaining=np.full(200, 0.5),
            segment_keys=np.arange(segments),
            contract_keys=np.arange(200),
        )
        _, plain = timed(partial(learn, estimator="raw", explorer="none"))
        print(f"200 contracts, {segments:,} segments: raw + none {plain:.2f} s")
        for explorer in explorers:
            chosen = partial(learn, estimator="shrinkage", explorer=explorer)
            decision, nightly = timed(chosen)
            _, again = timed(partial(chosen, memory=decision.memory, recluster=False))
            print(
                f"  shrinkage + {explorer}: {nightly:.2f} s, or {again:.2f} s with the "
                f"clusters kept ({again / plain:.1f} times raw + none)"
            )
    print(f"Peak memory {peak_gigabytes():.2f} GB")


def attributes() -> None:
    """A nightly step with 64 earlier contracts: on a usual site, and at the limit of attributes."""
    market, evidence = _site(20_000, contracts=200)
    rng = np.random.default_rng(0)
    earlier = Evidence(evidence.impressions[:, :64], evidence.clicks[:, :64])
    for sizes in (), (4, 8, 40, 3, 20), (4, 8, *[5000] * 12):
        columns = [rng.integers(0, size, 20_000) for size in sizes]
        learn = partial(
            decide,
            market,
            evidence,
            estimator="attributes" if sizes else "shrinkage",
            explorer=DEFAULT_EXPLORER,
            remaining=np.full(200, 0.5),
            segment_keys=np.arange(20_000),
            contract_keys=np.arange(200),
            background=Background(columns, rng.integers(0, 100, 264), earlier),
        )
        tracemalloc.start()
        seconds, peak = timed(learn)[1], tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        method = f"{len(sizes)} attributes" if sizes else "shrinkage"
        print(f"200 × 20,000, {method}: {seconds:.1f} s, {peak / 1e9:.2f} GB of arrays", flush=True)


def _site(segments: int, contracts: int) -> tuple[AllocationProblem, Evidence]:
    """Long-tailed traffic, 80% sold, rates near 0.1%. A contract targets a fifth of 40 sections."""
    rng = np.random.default_rng(0)
    supply = 1e6 / rng.permutation(np.arange(10, segments + 10))
    eligible = (rng.random((40, contracts)) < 0.2)[rng.integers(0, 40, segments)]
    booked = eligible * (0.8 * supply / eligible.sum(axis=1))[:, None]
    shown = rng.poisson(20 * booked)
    clicks = rng.binomial(shown, 0.001 * rng.lognormal(0, 0.4, shown.shape))
    market = AllocationProblem(
        supply=supply,
        caps=rng.choice([1, 0.458], segments),
        eligible=eligible,
        quotas=booked.sum(axis=0),
        importance=rng.choice([1.0, 2.0], contracts),
        priority=np.zeros(contracts, dtype=np.int64),
    )
    return market, Evidence(shown * 0.8, clicks * 0.8)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (problem_one, clustering, step, attributes)}
    for name in sys.argv[1:] or parts:
        parts[name]()
