"""Shows ads to a batch of visitors. Each way returns the impressions of every pair."""

from collections import Counter
from random import Random

import numpy as np

from engine.adselect import AdSelector
from engine.arrays import Floats, Ints


def show_single(views: Ints, probabilities: Floats, rng: np.random.Generator) -> Ints:
    """The impressions of each pair on pages of one slot.

    With one slot ADSelect never queues, so its totals are exactly multinomial.
    """
    filler = np.maximum(1 - probabilities.sum(axis=1), 0)
    chances = np.column_stack([probabilities, filler])
    return rng.multinomial(views, chances / chances.sum(axis=1, keepdims=True))[:, :-1]


class PageFiller:
    """Fills one page at a time with ADSelect, whose queues outlive each schedule as in serving."""

    def __init__(self, slots: int, rng: Random) -> None:
        self._slots, self._rng = slots, rng
        self._waiting: dict[int, list[int]] = {}

    def show(self, views: Ints, probabilities: Floats) -> Ints:
        shown = np.zeros(probabilities.shape, dtype=np.int64)
        ads = range(probabilities.shape[1])
        for segment in np.flatnonzero(views).tolist():
            waiting = self._waiting.get(segment, ())
            selector = AdSelector(ads, probabilities[segment].tolist(), self._rng, waiting=waiting)
            counts = Counter(
                ad for _ in range(views[segment]) for ad in selector.select(self._slots)
            )
            shown[segment] = [counts[ad] for ad in ads]
            self._waiting[segment] = list(selector.queue)
        return shown


def show_greedily(views: Ints, rates: Floats, left: Ints, rng: np.random.Generator) -> Ints:
    """The paper's maximum selection: the best ad among those with impressions `left`."""
    visitors = rng.permutation(np.repeat(np.arange(len(views)), views))
    ranks = np.lexsort((rng.random(rates.shape), rates)).argsort(axis=1)
    shown = np.zeros(rates.shape, dtype=np.int64)
    while len(visitors) and (owed := left - shown.sum(axis=0)).max() > 0:
        choices = np.where(owed > 0, ranks, -1).argmax(axis=1)[visitors]
        # These choices hold until the first ad reaches its goal.
        over = np.flatnonzero(np.bincount(choices, minlength=len(owed)) > np.maximum(owed, 0))
        end = min((np.flatnonzero(choices == ad)[owed[ad]] for ad in over), default=len(choices))
        np.add.at(shown, (visitors[:end], choices[:end]), 1)
        visitors = visitors[end:]
    return shown
