"""What visitors make of the ads that they are handed. Every way of serving is judged by it."""

from random import Random
from typing import NamedTuple

import numpy as np

from scheduling.replay.deals import Deals
from scheduling.replay.site import SlotRequest
from scheduling.replay.steps import PageView
from scheduling.replay.world import ReplayWorld


class Reaction(NamedTuple):
    confirmed: bool
    clicked: bool = False


class Audience:
    def __init__(self, world: ReplayWorld, deals: Deals, rng: np.random.Generator) -> None:
        #: Ads handed to a page that already had their contract, which was sold once a page.
        self.repeats = 0
        #: The sum of the true click rates of all impressions: the clicks without their luck.
        self.expected_clicks = 0.0
        self._deals, self._loss = deals, world.scenario.beacon_loss
        self._rates = deals.click_rates.tolist()
        self._random = Random(int(rng.integers(2**32))).random
        self._page: PageView | None = None
        self._on_page: set[int] = set()

    def react(self, page: PageView, request: SlotRequest, contract: int | None) -> Reaction:
        """What becomes of one ad: of the contract at that place among the deals, or a house ad.

        A page's ads must come one after another.
        """
        if page is not self._page:
            self._page, self._on_page = page, set()
        if contract is not None:
            self.repeats += contract in self._on_page and contract in self._deals.once_per_page
            self._on_page.add(contract)
        if request.hidden or contract in self._deals.out_at(page.hour):
            return Reaction(confirmed=False)
        confirmed = self._random() >= self._loss
        if contract is None or not confirmed:
            return Reaction(confirmed)
        rate = self._rates[page.daypart][request.segment][contract]
        self.expected_clicks += rate
        return Reaction(confirmed, self._random() < rate)
