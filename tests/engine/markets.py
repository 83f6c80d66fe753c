"""Markets for the tests of allocation and learning."""

import numpy as np

from engine.allocation import AllocationProblem
from engine.simulation import World

TABLE_1_VIEWS = [10_000, 10_000, 5_000, 5_000]
TABLE_1_RATES = np.array([[2.2, 1.1, 1], [2.2, 2.1, 1], [2.2, 2.1, 2], [2.2, 2.1, 2]]) / 100
TABLE_1_WORLD = World(np.array(TABLE_1_VIEWS) / 30_000, TABLE_1_RATES)
TWO_AD_RATES = np.array([[4, 2.5], [2, 1]]) / 100


def market(supply, quotas, *, caps=1.0, eligible=True, importance=1.0, priority=0):
    n, m = len(supply), len(quotas)
    return AllocationProblem(
        supply=np.array(supply, dtype=float),
        caps=np.full(n, caps, dtype=float),
        eligible=np.full((n, m), eligible, dtype=bool),
        quotas=np.array(quotas, dtype=float),
        importance=np.full(m, importance, dtype=float),
        priority=np.full(m, priority, dtype=np.int64),
    )


def random_market(rng):
    """Small and awkward: targeted, capped, sometimes oversold, with empty segments and quotas."""
    n, m = rng.integers(1, 9), rng.integers(1, 7)
    supply = rng.uniform(0, 1000, n) * (rng.random(n) < 0.9) * rng.choice([1e-3, 1, 1e7])
    shares = rng.dirichlet(np.ones(m)) * (rng.random(m) < 0.9)
    return market(
        supply,
        shares * supply.sum() * rng.choice([0.2, 0.6, 1, 1.5]),
        caps=rng.choice([1, 1, 0.458, 0.294], n),
        eligible=rng.random((n, m)) < rng.choice([0.5, 0.8, 1]),
        importance=rng.choice([1, 1, 2, 0.5], m),
        priority=rng.integers(0, 3, m),
    )


def assert_valid(market, allocation):
    probabilities = allocation.probabilities
    assert (probabilities >= 0).all()
    assert (probabilities <= market.ceilings).all()
    assert (probabilities.sum(axis=1) <= 1 + 1e-12).all()
    assert (allocation.delivered <= market.quotas).all()
    slack = 1e-7 * market.supply.sum()
    np.testing.assert_allclose(market.supply @ probabilities, allocation.delivered, atol=slack)
    np.testing.assert_allclose(allocation.delivered + allocation.shortfall, market.quotas)
