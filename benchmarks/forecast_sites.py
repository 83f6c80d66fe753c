"""Seeded, made-up sites of many kinds, to judge the forecast on."""

import itertools
from collections.abc import Callable
from datetime import date

import numpy as np
from scipy.signal import lfilter

from engine.arrays import Floats, Ints
from engine.forecast import History

FIRST_DAY = date(2022, 1, 3).toordinal()

Curve = Callable[[np.random.Generator, Ints], Floats]


def _wander(rng: np.random.Generator, days: Ints, step: float, memory: float) -> Floats:
    return np.exp(lfilter([1], [1, -memory], rng.normal(0, step, len(days))))


def _viral(rng: np.random.Generator, days: Ints) -> Floats:
    hits = (rng.random(len(days)) < 0.04) * rng.lognormal(0, 1.2, len(days))
    return (1 + lfilter([1], [1, -0.7], hits)) * _wander(rng, days, 0.03, 0.99)


def _seasonal(rng: np.random.Generator, days: Ints) -> Floats:
    angle = 2 * np.pi * days / 365.25 + rng.uniform(0, 2 * np.pi)
    return np.exp(rng.uniform(0.15, 0.5) * np.sin(angle)) * np.where(np.cos(angle) > 0.97, 1.5, 1)


def _shifting(rng: np.random.Generator, days: Ints) -> Floats:
    return np.exp(np.cumsum((rng.random(len(days)) < 1 / 200) * rng.normal(0, 0.4, len(days))))


KINDS: dict[str, Curve] = {
    "steady": lambda rng, days: np.ones(len(days)),
    "growing": lambda rng, days: np.exp(days * rng.uniform(0.3, 1.2) / 365),
    "declining": lambda rng, days: np.exp(-days * rng.uniform(0.3, 1.2) / 365),
    "rise and fall": lambda rng, days: np.exp(-(((days - rng.uniform(250, 500)) / 300) ** 2)),
    "wandering": lambda rng, days: _wander(rng, days, 0.02, 1),
    "seasonal": _seasonal,
    "viral": _viral,
    "shifting": _shifting,
    "outages": lambda rng, days: np.where(rng.random(len(days)) < 0.02, 0.05, 1),
    "weekdays only": lambda rng, days: np.where(days % 7 < 5, 1.0, 0),
    "tiny": lambda rng, days: np.full(len(days), rng.uniform(2, 10) / 20_000),
}


def daily_views(kind: str, days: int, seed: int) -> Floats:
    """One site's page views from `FIRST_DAY`, a Monday."""
    rng = np.random.default_rng([seed, list(KINDS).index(kind)])
    steps = np.arange(days)
    weekend = np.where(steps % 7 < 5, 1, rng.uniform(0.5, 1.2))
    noise = rng.lognormal(0, rng.uniform(0.03, 0.12), days) * _wander(rng, steps, 0.015, 0.93)
    return rng.poisson(20_000 * KINDS[kind](rng, steps) * weekend * noise).astype(float)


def daily_history(
    views: Floats, attributes: Ints | None = None, first_day: int = FIRST_DAY
) -> History:
    """Daily rows from [days] or [days, segments]. NaN makes no row."""
    table = views.reshape(len(views), -1)
    if attributes is None:
        attributes = np.array([(0, segment) for segment in range(table.shape[1])])
    day, segment = np.nonzero(np.isfinite(table))
    whole_day = np.zeros_like(day), np.full_like(day, 24)
    return History(first_day + day, *whole_day, segment, table[day, segment], attributes)


def segmented_site(sizes: tuple[int, ...], days: int, seed: int) -> tuple[Floats, Ints]:
    """Page views as [days, segments], and the segments' attributes.

    The attributes are placement, section and any others. Sections differ in their weekends and
    wander widely; the values of the rest wander a little.
    """
    rng = np.random.default_rng(seed)
    attributes = np.array(list(itertools.product(*map(range, sizes))))
    steps = np.arange(days)
    rates = 50 * daily_views("wandering", days, seed)[:, None]
    for column, size in enumerate(sizes):
        step, weekends = (0.025, 0.4) if column == 1 else (0.007, 0.1)
        curves = np.array([_wander(rng, steps, step, 0.97) for _ in range(size)]).T
        curves[steps % 7 >= 5] *= rng.lognormal(0, weekends, size)
        shares = 1 / np.arange(1, size + 1)
        rates = rates * (curves * shares / shares.sum())[:, attributes[:, column]]
    return rng.poisson(rates).astype(float), attributes
