"""Counting one request by itself, where pages are now counted whole."""

from serving.decision.slots import Moment, Slot
from serving.events.tally import Tally


def add_request(self: Tally, slot: Slot, moment: Moment, served: int, filled: bool) -> None:
    self.add_views(slot, moment, served, filled, 1)
    self.add_unknown(slot)
