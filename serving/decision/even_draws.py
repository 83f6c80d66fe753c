"""Draws that keep their proportions on a small site too."""

from random import Random

_GOLDEN_SECTION = (5**0.5 - 1) / 2


class EvenDraws(Random):
    """Numbers from 0 to 1 that go round in steps of the golden section, from a random start.

    Any stretch gets its share of them to within a few, where dice would miss it by a square root.
    They fall in with no rhythm that the pages may have.
    """

    def __init__(self, rng: Random) -> None:
        self._last = rng.random()

    def random(self) -> float:
        self._last = last = (self._last + _GOLDEN_SECTION) % 1
        return last
