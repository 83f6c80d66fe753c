"""One day of a schedule as staff read it: who gets which share of which traffic."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import overload

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from campaigns.names import PLACEMENT
from campaigns.targeting import Targeting
from desk.dashboards.describing import NOT_RECORDED, Describer, attributes_of, segment_in_words
from engine.arrays import Floats, Ints
from scheduling.probability_table import ProbabilityTable

#: Rows can also be the values of an attribute, whose name never has a capital.
GROUPS, SEGMENTS = "Groups", "Segments"

_LEADERS = 3
_SEVERAL, _EVERYWHERE = "several placements", "All of its pages"


@dataclass(frozen=True)
class ShareRow:
    label: str
    segments: int
    impressions: float
    #: By contract id, its share of these impressions, the largest first.
    shares: dict[int, float]
    #: The number of the group, if the row is one.
    group: int | None
    #: The placement that it stands under, which its label leaves out.
    heading: str = ""

    @property
    def unsold(self) -> float:
        return max(0.0, 1 - sum(self.shares.values()))

    @property
    def leaders(self) -> list[tuple[int, float]]:
        return list(self.shares.items())[:_LEADERS]


class Shares(Sequence[ShareRow]):
    """The table's segments added up into rows, the busiest first. A row is worded when it is read.

    Segments with no traffic left in the day are left out. With `group`, so are all that lie outside
    that group. With `contract`, only its rows stay, those in which it runs most first.
    With `headed`, groups and segments are sorted under their placements, the busiest first.
    """

    def __init__(
        self,
        table: ProbabilityTable,
        by: str = GROUPS,
        group: int | None = None,
        contract: int | None = None,
        headed: bool = False,
    ) -> None:
        self._table, self._by = table, by
        self._headed = headed and by in (GROUPS, SEGMENTS)
        self._traffic = table.supply * (self._groups == group if group else 1)
        self._keys, self._label = self._keyed()
        size = int(self._keys.max(initial=0)) + 1
        where = self._keys, np.arange(len(self._keys))
        self._totals = np.bincount(self._keys, self._traffic, size)
        summing = csr_array((self._traffic, where), (size, len(self._keys)))
        self._shown = summing @ table.probabilities
        weights = self._totals
        if contract is not None:
            weights = self._shown @ (table.contracts == contract)
        self._headings = self._placements(size) if self._headed else np.full(size, "")
        under = np.unique(self._headings, return_inverse=True)[1]
        order = np.lexsort((-weights, under, -np.bincount(under, weights)[under]))
        self._order: list[int] = order[weights[order] > 0].tolist()

    def __len__(self) -> int:
        return len(self._order)

    @overload
    def __getitem__(self, position: int) -> ShareRow: ...

    @overload
    def __getitem__(self, position: slice) -> list[ShareRow]: ...

    def __getitem__(self, position: int | slice) -> ShareRow | list[ShareRow]:
        keys = self._order[position]
        return list(map(self._row, keys)) if isinstance(keys, list) else self._row(keys)

    @cached_property
    def _groups(self) -> Ints:
        """[segments]; the clusters, numbered from 1 by their traffic."""
        clusters = np.unique(self._table.clusters, return_inverse=True)[1]
        busiest_first = np.argsort(-np.bincount(clusters, self._table.supply), kind="stable")
        numbers: Ints = np.argsort(busiest_first)[clusters] + 1
        return numbers

    def _keyed(self) -> tuple[Ints, Callable[[int], str]]:
        """Each segment's row, and the words for a row."""
        segments = self._table.segments
        if self._by == GROUPS:
            return self._groups, self._group_label
        if self._by == SEGMENTS:
            return np.arange(len(segments)), self._segment_label
        names, codes = segments.column(self._by)
        return codes + 1, [NOT_RECORDED, *names].__getitem__

    def _placements(self, size: int) -> NDArray[np.str_]:
        """[rows]; the placement of each row's segments, where they have only one."""
        names, codes = self._table.segments.column(PLACEMENT)
        live = self._table.supply > 0
        keys, places = np.unique([self._keys[live], codes[live]], axis=1)
        place = np.full(size, -1)
        place[keys] = places
        place[np.bincount(keys, minlength=size) > 1] = len(names)
        return np.take(np.array([*names, _SEVERAL, ""], dtype=np.str_), place)

    def _group_label(self, key: int) -> str:
        segments, traffic = self._table.segments, self._table.supply
        if (heading := self._headings[key]) in ("", _SEVERAL):
            return str(Describer(segments, traffic).describe(self._groups == key))
        within = traffic * segments.matching(Targeting.only(PLACEMENT, str(heading)))
        return Describer(segments, within).describe(self._groups == key).words() or _EVERYWHERE

    def _segment_label(self, key: int) -> str:
        values = self._table.segments.values[key]
        shown = {n: v for n, v in values.items() if not (self._headed and n == PLACEMENT)}
        return segment_in_words(shown) or _EVERYWHERE

    def _row(self, key: int) -> ShareRow:
        shares: Floats = self._shown[[key]].toarray()[0] / self._totals[key]
        columns = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares > 1e-9)]
        return ShareRow(
            self._label(key),
            int(np.count_nonzero(self._traffic[self._keys == key])),
            float(self._totals[key]),
            dict(
                zip(self._table.contracts[columns].tolist(), shares[columns].tolist(), strict=True)
            ),
            key if self._by == GROUPS else None,
            str(self._headings[key]),
        )


def row_choices(table: ProbabilityTable) -> list[str]:
    return [GROUPS, SEGMENTS, *attributes_of(table.segments)]


def contracts_in(rows: Sequence[ShareRow], first: int | None = None) -> list[int]:
    """The ids of the contracts that run in these rows, by their impressions there."""
    impressions: dict[int, float] = {}
    for row in rows:
        for contract, share in row.shares.items():
            impressions[contract] = impressions.get(contract, 0) + share * row.impressions
    return sorted(impressions, key=lambda contract: (contract != first, -impressions[contract]))


@dataclass(frozen=True)
class DayTotals:
    """The totals of a schedule's day.

    In impressions, for what was left of the day when the schedule was made.
    """

    supply: float
    placed: float
    unplaced: float
    click_rate: float | None

    @property
    def placed_share(self) -> float | None:
        return self.placed / self.supply if self.supply else None


def day_totals(table: ProbabilityTable) -> DayTotals:
    placed = table.quotas - table.shortfalls
    total = float(placed.sum())
    rate = float(placed @ table.click_rates) / total if total else None
    return DayTotals(float(table.supply.sum()), total, float(table.shortfalls.sum()), rate)
