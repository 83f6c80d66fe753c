"""Click models that differ from the paper's in one way each, or altogether."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from engine.simulation import World, paper_world


def tenth(rng: Generator) -> World:
    world = paper_world(rng)
    return replace(world, click_rates=world.click_rates / 10)


def long_tail(rng: Generator) -> World:
    """Traffic follows Zipf's law: the largest segment has 18% of it."""
    world = paper_world(rng)
    traffic = 1 / rng.permutation(np.arange(1, 129))
    return replace(world, traffic=traffic / traffic.sum())


def no_clusters(rng: Generator) -> World:
    """Each ad's rates are shuffled among the segments."""
    world = paper_world(rng)
    return replace(world, click_rates=rng.permuted(world.click_rates, axis=0))


def changing(rng: Generator) -> World:
    """Halfway, the clusters swap their tastes at random."""
    world = paper_world(rng)
    later = rng.permutation(world.click_rates.reshape(32, 4, 32)).reshape(128, 32)
    return replace(world, later_click_rates=later)


def few_clusters(rng: Generator) -> World:
    """Five kinds of visitor, at a click rate near 1%."""
    rates = 0.01 * rng.lognormal(0, 0.5, (5, 24))[rng.integers(0, 5, 200)]
    return World(rng.dirichlet(np.full(200, 2)), rates)


def low_rank(rng: Generator) -> World:
    """Three tastes that every segment and ad has to some degree, and strong main effects."""
    logs = 0.3 * rng.normal(size=(100, 3)) @ rng.normal(size=(3, 20))
    logs += rng.normal(0, 0.5, (100, 1)) + rng.normal(0, 0.5, 20)
    return World(rng.dirichlet(np.ones(100)), np.minimum(0.007 * np.exp(logs), 1))


def small_site(rng: Generator) -> World:
    """Twelve segments and five ads with unrelated rates near 0.3%."""
    return World(rng.dirichlet(np.full(12, 3)), 0.003 * rng.lognormal(0, 0.4, (12, 5)))


WORLDS: dict[str, Callable[[Generator], World]] = {
    world.__name__.removesuffix("_world").replace("_", "-"): world
    for world in (
        paper_world,
        tenth,
        long_tail,
        no_clusters,
        changing,
        few_clusters,
        low_rank,
        small_site,
    )
}
