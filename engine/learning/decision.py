"""One learning step: estimate, explore, allocate. Production and simulation both call it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from engine.allocation import Allocation, AllocationProblem, allocate
from engine.arrays import Floats, Ints
from engine.learning.estimators import ESTIMATORS
from engine.learning.evidence import Background, Estimate, Evidence
from engine.learning.explorers import EXPLORERS, ExplorerInput
from engine.learning.memory import Memory, recall_labels, recall_table
from engine.learning.partition import find_clusters, keep_clusters

_Method = TypeVar("_Method")


@dataclass(frozen=True)
class LearnedAllocation:
    """A schedule and the beliefs behind it."""

    allocation: Allocation
    rates: Floats  #: [n, m] estimated click rates, with no bonus for exploring
    clusters: Ints  #: [n] labels from 0
    values: Floats  #: [n, m] what Problem 1 was given as c_ij
    floors: Floats  #: [n, m] the least probabilities that it was asked for
    expected_click_rate: float  #: clicks for each paid impression, by `rates`
    memory: Memory  #: to be handed to the next run


def decide(
    market: AllocationProblem,
    evidence: Evidence,
    *,
    estimator: str,
    explorer: str,
    remaining: Floats,
    segment_keys: Ints,
    contract_keys: Ints,
    memory: Memory | None = None,
    recluster: bool = True,
    solver: str = "ortools",
    background: Background | None = None,
) -> LearnedAllocation:
    """Schedule `market` from `evidence`. Quotas and caps hold whichever methods are named.

    `remaining` is the share of each contract's goal still to deliver. The keys identify segments
    and contracts from run to run. With `recluster=False` the clusters in `memory` are kept.
    """
    method, explore = _named(ESTIMATORS, estimator), _named(EXPLORERS, explorer)
    evidence = Evidence(evidence.impressions, np.minimum(evidence.clicks, evidence.impressions))
    memory = memory or {}

    if method.penalty is None:
        clusters = np.arange(len(segment_keys))
    elif recluster or f"clusters_{estimator}" not in memory:
        clusters = find_clusters(market, evidence, method.penalty)
    else:
        earlier = recall_labels(memory, f"clusters_{estimator}", segment_keys)
        clusters = keep_clusters(market, earlier)

    if method.informed and background:
        estimate = method.informed(evidence, clusters, background)
    else:
        estimate = method.estimate(evidence, clusters)
    point = recall_table(memory, "point", segment_keys, contract_keys)
    steering = explore(ExplorerInput(market, estimate, remaining, point))
    floors = _floors(market, evidence, estimate, steering.floors)
    allocation = allocate(market, steering.values, floors, solver)
    clicks = market.supply @ (allocation.probabilities * estimate.rates).sum(axis=1)
    return LearnedAllocation(
        allocation=allocation,
        rates=estimate.rates,
        clusters=clusters,
        values=steering.values,
        floors=floors,
        expected_click_rate=float(clicks / (allocation.delivered.sum() or 1)),
        memory={
            "segment_keys": segment_keys,
            "contract_keys": contract_keys,
            f"clusters_{estimator}": clusters,
            **({} if steering.point is None else {"point": steering.point.astype(np.float32)}),
        },
    )


def _floors(
    market: AllocationProblem, evidence: Evidence, estimate: Estimate, asked: Floats | None
) -> Floats:
    """[n, m] the floors to ask of Problem 1.

    A contract that was never shown starts everywhere it may, whatever its rivals earn there.
    """
    known = evidence.impressions.any(axis=0)
    floors = np.zeros(market.eligible.shape) if asked is None else asked * (market.eligible & known)
    if known.all():
        return floors
    starts = market.even_shares * (estimate.spread * ~known)
    room = np.maximum(1 - starts.sum(axis=1, keepdims=True), 0)
    fitted: Floats = floors * room / np.maximum(floors.sum(axis=1, keepdims=True), room + 1e-300)
    return starts + fitted


def _named(methods: Mapping[str, _Method], name: str) -> _Method:
    if name not in methods:
        raise ValueError(f"There is no method {name!r}. Choose from: {', '.join(methods)}.")
    return methods[name]
