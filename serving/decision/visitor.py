"""The `visitor` string: counts that a browser keeps for its frequency caps, and no id.

    1~20941~0:3,2:1~12:2:0:9~5d41402a

These are the format, the day of the last page view, the last few page views as age:number, each
capped contract that was shown as id:number:days left in its period:days left in its flight, and a
checksum. It is not signed, since a visitor who changes it only changes its own ads.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Self
from zlib import crc32

from campaigns.frequency import CapPeriod, FrequencyCap
from engine.visitors import MAX_DAYS, MAX_DEPTH
from inventory.traffic.visits import Run

#: A visitor with counts of this many contracts gets no further capped one until a period ends.
MAX_CONTRACTS = 40
MAX_LENGTH = 2048

_EPOCH = date(1970, 1, 1).toordinal()
_VIEWS, _SEEN = r"\d\d?:[1-9]\d?", r"\d{1,19}:\d{1,3}:\d{1,6}:\d{1,6}"
_FORMAT = re.compile(
    rf"1~(\d{{1,6}})~((?:{_VIEWS})(?:,{_VIEWS})*)?~((?:{_SEEN})(?:,{_SEEN})*)?", re.ASCII
)


class _Seen(NamedTuple):
    """One contract's impressions, with the last days of their period and of its flight."""

    impressions: int
    period_end: int
    flight_end: int


@dataclass(slots=True)
class Visitor:
    """One visitor's counts as of `today`. Days are ordinals."""

    today: int
    #: By age in days, the newest first: its last `MAX_DEPTH` page views.
    views: dict[int, int] = field(default_factory=dict)
    _seen: dict[int, _Seen] = field(default_factory=dict)

    @classmethod
    def read(cls, text: object, today: date) -> Self:
        """The visitor that `text` stands for. Anything but a whole string of ours is a new one."""
        visitor = cls(today.toordinal())
        if not isinstance(text, str) or len(text) > MAX_LENGTH or not text.isascii():
            return visitor
        content, _, checksum = text.rpartition("~")
        if checksum != _checksum(content) or not (match := _FORMAT.fullmatch(content)):
            return visitor
        then = min(int(match[1]) + _EPOCH, visitor.today)
        ages = ((age + visitor.today - then, count) for age, count in sorted(_numbers(match[2])))
        visitor._keep_views({age: count for age, count in ages if age < MAX_DAYS})
        for pk, count, period, flight in _numbers(match[3])[:MAX_CONTRACTS]:
            visitor._seen[pk] = _Seen(count, then + period, then + flight)
        return visitor

    def text(self) -> str:
        today = self.today
        views = ",".join([f"{age}:{count}" for age, count in self.views.items()])
        seen = ",".join(
            [
                f"{pk}:{count * (period >= today)}:{max(0, period - today)}:{flight - today}"
                for pk, (count, period, flight) in self._seen.items()
                if flight >= today
            ]
        )
        content = f"1~{today - _EPOCH}~{views}~{seen}"
        return f"{content}~{_checksum(content)}"

    def runs(self) -> Iterator[Run]:
        """Its earlier page views, as `inventory.traffic.visits` counts them."""
        since = 0
        for age, count in self.views.items():
            yield age, since, since + count
            since += count

    def add_page_view(self) -> None:
        self._keep_views({0: 0} | self.views | {0: self.views.get(0, 0) + 1})

    def follow_all(self, caps: Mapping[int, tuple[FrequencyCap, date]]) -> None:
        """`follow` each of these that it has seen."""
        for contract in self._seen.keys() & caps.keys():
            self.follow(contract, *caps[contract])

    def follow(self, contract: int, cap: FrequencyCap, end: date) -> None:
        """Keep its count of a contract for as long as that now runs."""
        if seen := self._seen.get(contract):
            whole_flight = cap.period == CapPeriod.FLIGHT
            period_end = end.toordinal() if whole_flight else seen.period_end
            self._seen[contract] = _Seen(seen.impressions, period_end, end.toordinal())

    def may_see(self, contract: int, cap: FrequencyCap) -> bool:
        if seen := self._seen.get(contract):
            return seen.period_end < self.today or seen.impressions < cap.impressions
        return len(self._seen) < MAX_CONTRACTS or any(map(self._is_over, self._seen.values()))

    def see(self, contract: int, cap: FrequencyCap, end: date) -> bool:
        """Count an impression that it `may_see`, and say whether it is its first of them."""
        seen = self._seen.get(contract)
        if seen is None and len(self._seen) >= MAX_CONTRACTS:
            del self._seen[next(pk for pk, own in self._seen.items() if self._is_over(own))]
        before = 0 if seen is None or self._is_over(seen) else seen.impressions
        period_end = cap.period_end(date.fromordinal(self.today), end).toordinal()
        self._seen[contract] = _Seen(before + 1, period_end, end.toordinal())
        return seen is None

    def _is_over(self, seen: _Seen) -> bool:
        return seen.period_end < self.today or not seen.impressions

    def _keep_views(self, views: dict[int, int]) -> None:
        self.views, room = {}, MAX_DEPTH
        for age, count in views.items():
            if room:
                self.views[age] = min(count, room)
                room -= self.views[age]


def _numbers(listed: str | None) -> list[list[int]]:
    return [list(map(int, entry.split(":"))) for entry in listed.split(",")] if listed else []


def _checksum(content: str) -> str:
    return f"{crc32(content.encode()):08x}"
