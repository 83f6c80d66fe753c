"""Click models that differ from the paper's in one way each, or altogether."""

from collections.abc import Callable, Sequence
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


def attributes(rng: Generator) -> World:
    """4 placements × 12 sections × 3 devices × 4 dayparts, and 24 ads, at a rate near 0.3%.

    A log rate adds normal terms for the ad, each value, the ad with each value, and the pair.
    """
    return _site(rng, (0.5, 0.25, 0.25, 0.1), (0.15, 0.4, 0.25, 0.1), pair=0.15)


def idle_attributes(rng: Generator) -> World:
    """The same site, but no ad cares for any value: each pair differs on its own."""
    return _site(rng, (0.5, 0.25, 0.25, 0.1), (0, 0, 0, 0), pair=0.5)


def paper_with_labels(rng: Generator) -> World:
    """The paper's model, with three attributes that mean nothing."""
    world = paper_world(rng)
    return replace(world, attributes=[rng.integers(0, size, 128) for size in (4, 12, 3)])


def _site(rng: Generator, values: Sequence[float], tastes: Sequence[float], pair: float) -> World:
    """Takes the standard deviations of the terms, attribute by attribute."""
    sizes, ads = (4, 12, 3, 4), 24
    columns = list(np.indices(sizes).reshape(len(sizes), -1))
    traffic = np.ones(len(columns[0]))
    logs = rng.normal(0, 0.5, ads) + rng.normal(0, pair, (len(traffic), ads))
    for codes, size, value, taste in zip(columns, sizes, values, tastes, strict=True):
        traffic *= rng.lognormal(0, 0.7, size)[codes]
        logs += (rng.normal(0, value, (size, 1)) + rng.normal(0, taste, (size, ads)))[codes]
    traffic, rates = traffic / traffic.sum(), np.exp(logs)
    return World(traffic, rates * 0.003 / (traffic @ rates).mean(), attributes=columns)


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
        attributes,
        idle_attributes,
        paper_with_labels,
    )
}
