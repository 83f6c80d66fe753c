"""How far each contract is behind its scheduled probabilities, over all of a process's slots.

ADSelect makes up for a barred draw on the same slot. That cannot work where the page has usually
shown the contract before the slot is asked for, as when it loads late. The contract then has to
take another slot of the page, and whoever gives way there has to take its place.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from functools import cached_property

#: Up to this many impressions are the rounding of the draws.
NOTICEABLE = 2
#: More are forgotten, in either direction. The next schedule sees them in the counts.
MOST = 30


class Arrears:
    """Impressions by contract id. Threads must take turns."""

    def __init__(self) -> None:
        self._owed: defaultdict[int, float] = defaultdict(float)

    @cached_property
    def of_probes(self) -> "Arrears":
        """A second count, of the slots on which contracts have only failing ads."""
        return Arrears()

    def __getitem__(self, contract: int) -> float:
        return self._owed[contract]

    def behind(self, contracts: Iterable[int], ending: Container[int]) -> list[int]:
        """Those of `contracts` that are noticeably behind, the furthest first.

        For one that is `ending` today, any part of an impression is noticeable.
        """
        owed = self._owed
        behind = [pk for pk in contracts if owed[pk] > (0 if pk in ending else NOTICEABLE)]
        return sorted(behind, key=lambda pk: -owed[pk])

    def add(self, shares: Mapping[int, float], drawn: list[int | None]) -> None:
        """Count slots that were scheduled by `shares` and went to `drawn`."""
        owed, slots = self._owed, len(drawn)
        for pk, share in shares.items():
            owed[pk] = min(MOST, owed[pk] + share * slots)
        for pk in filter(None, drawn):
            owed[pk] = max(-MOST, owed[pk] - 1)
