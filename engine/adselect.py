"""ADSelect, Figure 2 of the paper: distinct ads for a page, in their scheduled proportions."""

from bisect import bisect
from collections import deque
from collections.abc import Container, Hashable, Iterable
from itertools import accumulate
from random import Random
from typing import Generic, TypeVar

#: The queue length that the caps of Table 4 were found for.
QUEUE_CAPACITY = 100
#: A call that finds an ad for every slot leaves at most this many more barred draws waiting.
MOST_BARRED_DRAWS = 4

Ad = TypeVar("Ad", bound=Hashable)


class AdSelector(Generic[Ad]):
    """Draws the ads of one segment. Threads that share a selector must take turns.

    Probability left over, 1 − sum(probabilities), belongs to the filler, which is returned as
    `None` and may repeat. A drawn ad that cannot be shown waits in `queue` for a later page.

    To carry a queue over to a new schedule, pass it as `waiting`; ads that are no longer
    scheduled are dropped from it.
    """

    __slots__ = ("_ads", "_bounds", "_capacity", "_random", "overflows", "queue")

    def __init__(
        self,
        ads: Iterable[Ad],
        probabilities: Iterable[float],
        rng: Random,
        *,
        waiting: Iterable[Ad] = (),
        capacity: int = QUEUE_CAPACITY,
    ) -> None:
        scheduled = {ad: float(p) for ad, p in zip(ads, probabilities, strict=True) if p > 0}
        self._ads: list[Ad | None] = [*scheduled, None]
        self._bounds = list(accumulate(scheduled.values()))
        self._random = rng.random
        self._capacity = capacity
        self.queue = deque([ad for ad in waiting if ad in scheduled][:capacity])
        #: Draws that were lost because the queue was full.
        self.overflows = 0

    def select(self, count: int, barred: Container[Ad] = ()) -> list[Ad | None]:
        """Fill `count` slots, with no ad twice and none of `barred`.

        A draw that finds the queue full gives its slot to the filler. So the call ends whatever
        the probabilities are, and no other ad is shown more often than it was scheduled.

        A page that bars nearly all of the probability takes many draws to fill. If they all waited,
        that one page would hold off every newer schedule, so only the first few do. But where the
        filler was drawn, all wait: they are what makes up for its slot.
        """
        page: list[Ad | None] = []
        queue = self.queue
        unseen = waiting = len(queue)
        overflows = self.overflows
        ad: Ad | None
        while len(page) < count:
            if unseen:
                unseen -= 1
                ad = queue.popleft()
            else:
                ad = self._ads[bisect(self._bounds, self._random())]
            if ad is None or (ad not in page and ad not in barred):
                page.append(ad)
            elif len(queue) < self._capacity:
                queue.append(ad)
            else:
                self.overflows += 1
                page.append(None)
        most = waiting + MOST_BARRED_DRAWS
        if len(queue) > most and page.count(None) == self.overflows - overflows:
            latest = [queue.pop() for _ in range(len(queue) - most)]
            queue.extend(drawn for drawn in reversed(latest) if drawn not in barred)
        return page
