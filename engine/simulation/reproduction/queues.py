"""Many ADSelect queues at once, for experiments that need millions of pages."""

import math

import numpy as np

from engine.arrays import Floats, Ints

_WALKERS = 1000
_PAGES_BETWEEN_SPLITS = 5
_BIN_WIDTH = 3


def worst_case(p: float) -> list[float]:
    """The probabilities of section 6.5: as many ads at p as fit, and one that takes the rest."""
    return [min(p, 1 - place * p) for place in range(math.ceil(1 / p))]


class Queues:
    """Independent queues, each for pages of `slots` ads drawn from `worst_case(p)`.

    A queue never holds `slots` different ads, so each page takes one of every ad that waits and
    the order does not matter: a count for each ad is the whole state.
    """

    def __init__(self, size: int, slots: int, p: float, rng: np.random.Generator) -> None:
        self._slots, self._p, self._rng = slots, p, rng
        self.waiting = np.zeros((size, len(worst_case(p))), dtype=np.int16)

    def turn_page(self) -> Ints:
        """Fill one page from each queue, and return the queues' lengths."""
        on_page = self.waiting > 0
        self.waiting -= on_page
        empty = self._slots - on_page.sum(axis=1)
        starts = np.arange(0, on_page.size, on_page.shape[1])
        shown, waiting = on_page.reshape(-1), self.waiting.reshape(-1)
        while len(starts):
            drawn = starts + (self._rng.random(len(starts)) / self._p).astype(np.int64)
            repeated = shown[drawn]
            waiting[drawn] += repeated
            shown[drawn] = True
            empty -= ~repeated
            unfilled = empty > 0
            starts, empty = starts[unfilled], empty[unfilled]
        lengths: Ints = self.waiting.sum(axis=1)
        return lengths


def overflow_rate(slots: int, p: float, limit: int, pages: int, rng: np.random.Generator) -> float:
    """How often a page takes a queue past `limit`, after which the queue starts empty.

    The event is too rare to wait for. So long queues are copied and short ones thinned out, with
    weights that keep the estimate unbiased: the weighted ensemble method.
    """
    queues = Queues(_WALKERS, slots, p, rng)
    weights = np.full(_WALKERS, 1 / _WALKERS)
    overflows = []
    for page in range(pages):
        lengths = queues.turn_page()
        over = lengths > limit
        overflows.append(weights[over].sum())
        queues.waiting[over] = lengths[over] = 0
        if page % _PAGES_BETWEEN_SPLITS == 0:
            kept, weights = _resample(lengths // _BIN_WIDTH, weights, rng)
            queues.waiting = queues.waiting[kept]
    # The first third is spent reaching the steady state.
    return float(np.mean(overflows[pages // 3 :]))


def _resample(bins: Ints, weights: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Systematic resampling that gives every occupied bin equally many walkers."""
    order = np.argsort(bins, kind="stable")
    masses = np.bincount(bins, weights)
    each = _WALKERS // np.count_nonzero(masses)
    bounds = np.cumsum(weights[order] / masses[bins[order]]) * each
    marks = np.arange(each * np.count_nonzero(masses)) + rng.random()
    kept = order[np.minimum(np.searchsorted(bounds, marks), len(order) - 1)]
    return kept, masses[bins[kept]] / each
