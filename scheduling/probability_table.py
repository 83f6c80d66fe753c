"""One day of a schedule: the display probability of each contract in each segment."""

import json
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array

from campaigns.names import DAYPART, PLACEMENT, WEEKDAY
from engine.arrays import Bools, Floats, Ints
from inventory.forecast.segments import Segments, Values
from scheduling.arrays import pack, unpack

_VECTORS = ("supply", "clusters", "contracts", "quotas", "shortfalls", "click_rates", "even_shares")
_NEWER_VECTORS = ("caps", "repeating", "cap_use", "runs_ahead")
_TIGHT_CAP_USE, _CROWDING_CAP_USE = 0.75, 0.3
_MATRICES = ("probabilities", "holdout")
_MATRIX_PARTS = ("data", "indices", "indptr")


@dataclass(frozen=True)
class ProbabilityTable:
    day: date
    segments: Segments
    #: [segments]; the impressions expected in what was left of the day.
    supply: Floats
    #: [segments]; segments with the same number pool their click rates.
    clusters: Ints
    #: [contracts]; their ids.
    contracts: Ints
    #: [contracts]; the impressions wanted in what was left of the day, and those that do not fit.
    quotas: Floats
    shortfalls: Floats
    #: [contracts]; expected under these probabilities.
    click_rates: Floats
    #: [contracts]; the one probability that would deliver the quota, were it the same everywhere.
    #: 1 for a contract that the forecast cannot carry, which needs every request it can get.
    even_shares: Floats
    #: [segments, contracts]; d_ij for each slot. What a row leaves of 1 goes to the filler.
    probabilities: csr_array
    #: The same quotas allocated without regard to clicks, for `holdout_share` of the requests.
    holdout: csr_array
    holdout_share: float
    #: [segments]; the cap p_k for the slots that pages ask for. Older tables have none.
    caps: Floats | None = None
    #: [contracts]; those that cannot be delivered without showing twice on some pages.
    repeating: Bools | None = None
    #: [contracts]; the part of the pages that its terms allow that its quota needs, or 0.
    cap_use: Floats | None = None
    #: [contracts]; those that may run further ahead than these probabilities can take them.
    runs_ahead: Bools | None = None

    def shares(
        self, request: Values, eligible: Collection[int], cap: float, *, holdout: bool = False
    ) -> dict[int, float]:
        """By contract id, the display probabilities for a request.

        `eligible` are the contracts whose targeting and creatives suit it now. A segment that the
        schedule has not seen takes after the ones it overlaps. Where those say nothing about a
        contract, it gets its even share, as far as there is room. So a forecast of zero is never
        trusted: a request that nobody planned for goes to the contracts that need it.
        """
        rows, exact = self._rows(request)
        scheduled = self._mean(exact or rows, self.holdout if holdout else self.probabilities)
        if self.caps is not None:
            cap = self.caps[exact or rows].max(initial=cap)
        columns = [self._columns[contract] for contract in eligible if contract in self._columns]
        shares = np.minimum(scheduled[columns], cap)
        if not exact:
            unheard = np.where(shares > 0, 0, np.minimum(self.even_shares[columns], cap))
            shares += unheard * min(1, max(0, 1 - shares.sum()) / (unheard.sum() or 1))
        shares /= max(1, shares.sum())
        pairs = zip(self.contracts[columns].tolist(), shares.tolist(), strict=True)
        return {contract: share for contract, share in pairs if share > 0}

    @cached_property
    def may_repeat(self) -> frozenset[int]:
        """The ids of the `repeating` contracts."""
        return frozenset(() if self.repeating is None else self.contracts[self.repeating].tolist())

    @cached_property
    def cap_used(self) -> dict[int, float]:
        """`cap_use` by contract id."""
        use = () if self.cap_use is None else self.cap_use.tolist()
        return dict(zip(self.contracts.tolist(), use, strict=False))

    @cached_property
    def falling_short(self) -> list[int]:
        """The ids of the contracts that need every request they can get."""
        return list(self.contracts[self.even_shares >= 1].tolist())

    @cached_property
    def running_ahead(self) -> list[int]:
        """`runs_ahead` as ids. These contracts take any slot that would go unsold."""
        return [] if self.runs_ahead is None else list(self.contracts[self.runs_ahead].tolist())

    @cached_property
    def needing_visitors(self) -> list[int]:
        """The ids of the contracts that, if they are capped, cannot let a new visitor pass."""
        return [pk for pk, use in self.cap_used.items() if use >= _TIGHT_CAP_USE]

    @cached_property
    def crowding(self) -> list[int]:
        """The ids of the contracts that need so many of their pages that draws often collide."""
        return [pk for pk, use in self.cap_used.items() if use >= _CROWDING_CAP_USE]

    def knows(self, request: Values) -> bool:
        """Whether the schedule has this very segment."""
        return bool(self._rows(request)[1])

    def label(self, row: int) -> str:
        """A segment, written as targeting is."""
        values = self.segments.values[row]
        names = sorted(values, key=lambda name: (name != PLACEMENT, name == DAYPART, name))
        return "; ".join(f"{name}={values[name]}" for name in names)

    def to_bytes(self) -> bytes:
        header = {
            "day": self.day.isoformat(),
            "segments": self.segments.values,
            "holdout_share": self.holdout_share,
        }
        arrays: dict[str, Any] = {name: getattr(self, name) for name in _VECTORS}
        arrays |= {n: getattr(self, n) for n in _NEWER_VECTORS if getattr(self, n) is not None}
        for name in _MATRICES:
            arrays |= {f"{name}_{p}": getattr(getattr(self, name), p) for p in _MATRIX_PARTS}
        return pack({"header": np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays})

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        arrays = unpack(data)
        header = json.loads(arrays["header"].tobytes())
        shape = len(header["segments"]), len(arrays["contracts"])
        return cls(
            day=date.fromisoformat(header["day"]),
            segments=Segments(header["segments"]),
            holdout_share=header["holdout_share"],
            **{name: arrays[name] for name in (*_VECTORS, *_NEWER_VECTORS) if name in arrays},
            **{
                name: csr_array(tuple(arrays[f"{name}_{p}"] for p in _MATRIX_PARTS), shape=shape)
                for name in _MATRICES
            },
        )

    @cached_property
    def _columns(self) -> dict[int, int]:
        return {contract: column for column, contract in enumerate(self.contracts.tolist())}

    def _rows(self, request: Values) -> tuple[list[int], list[int]]:
        """Of the segments that expect traffic: those that overlap the request, and its own."""
        values = {name: value for name, value in request.items() if name != WEEKDAY}
        rows = [row for row in self.segments.overlapping(values) if self.supply[row] > 0]
        return rows, [row for row in rows if self.segments.values[row] == values]

    def _mean(self, rows: list[int], matrix: csr_array) -> Floats:
        """The rows' probabilities, weighted by their traffic."""
        mean, total = np.zeros(len(self.contracts)), self.supply[rows].sum()
        for row in rows:
            entries = slice(matrix.indptr[row], matrix.indptr[row + 1])
            mean[matrix.indices[entries]] += matrix.data[entries] * (self.supply[row] / total)
        return mean
