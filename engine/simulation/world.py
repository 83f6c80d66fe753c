"""The truth that a simulated campaign has to discover."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.allocation import AllocationProblem, allocate
from engine.arrays import Floats, Ints
from engine.caps import cap_for


class InvalidSimulation(ValueError):
    """A world or a setup cannot be simulated, and the message says why."""


@dataclass(frozen=True)
class World:
    """Visitors in n segments, and m ads that are promised equal numbers of impressions."""

    traffic: Floats  #: [n] k_i, adding up to 1
    click_rates: Floats  #: [n, m] c_ij
    later_click_rates: Floats | None = None  #: [n, m] from the middle of the campaign on
    #: For each attribute, [n] a number for each segment's value. The policy may see these.
    attributes: Sequence[Ints] = ()

    def rates_at(self, progress: float) -> Floats:
        """The true rates once this share of the campaign has passed."""
        later = self.later_click_rates
        return self.click_rates if later is None or progress < 0.5 else later

    def random_rate(self) -> float:
        """The expected click rate of showing ads at random."""
        return float(np.mean([self.traffic @ self.rates_at(half) for half in (0, 0.5)]))

    def oracle_rate(self, slots: int = 1) -> float:
        """The click rate of Problem 1's solution when the true rates are known."""
        ads = self.click_rates.shape[1]
        market = open_market(self.traffic, np.full(ads, 1 / ads), slots)
        halves = [
            self.traffic @ (allocate(market, rates).probabilities * rates).sum(axis=1)
            for rates in (self.click_rates, self.later_click_rates)
            if rates is not None
        ]
        return float(np.mean(halves))


def open_market(supply: Floats, quotas: Floats, slots: int = 1) -> AllocationProblem:
    """A market with no targeting, in which all ads matter equally."""
    return AllocationProblem(
        supply=supply,
        caps=np.full(len(supply), cap_for(slots)),
        eligible=np.ones((len(supply), len(quotas)), dtype=bool),
        quotas=quotas,
        importance=np.ones(len(quotas)),
        priority=np.zeros(len(quotas), dtype=np.int64),
    )


def paper_world(rng: np.random.Generator, ads: int = 32) -> World:
    """The model of section 6.1: a cluster of four segments for each ad. Rates are clipped at 0."""
    pattern = np.where(np.arange(ads) < ads // 2 - 1, 0.05, 0.09)
    pattern[0], pattern[-1] = 0.13, 0.01
    scales = rng.uniform(0, 1, ads)
    by_cluster = pattern[np.add.outer(np.arange(ads), np.arange(ads)) % ads]
    by_cluster += rng.uniform(-0.02, 0.02, by_cluster.shape)
    rates = np.repeat(by_cluster, 4, axis=0) + rng.uniform(-0.005, 0.005, (4 * ads, ads))
    traffic = np.tile([1.0, 2, 3, 4], ads)
    return World(traffic / traffic.sum(), np.maximum(scales * rates, 0))
