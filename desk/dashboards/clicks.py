"""Where a contract's impressions and clicks came from."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import QuerySet, Sum

from campaigns.models import Contract, Delivery
from campaigns.names import DAYPART, PLACEMENT
from desk.dashboards.describing import NOT_RECORDED, attributes_of, segment_label
from desk.reports.selection import heading
from inventory.forecast.segments import Segments, Values
from inventory.traffic.history import segment_values

#: Past this many lines, the smaller ones are added up in one.
MAX_LINES = 12


@dataclass(frozen=True)
class BreakdownLine:
    label: str
    impressions: int
    clicks: int
    creative_id: int | None = None

    @property
    def click_rate(self) -> float | None:
        return self.clicks / self.impressions if self.impressions else None


@dataclass(frozen=True)
class Breakdown:
    title: str
    lines: list[BreakdownLine]

    @property
    def best_rate(self) -> float:
        return max((line.click_rate or 0 for line in self.lines), default=0)


def by_audience(contract: Contract) -> list[Breakdown]:
    """A contract's impressions and clicks, broken down.

    By whole segment, then by each attribute on its own. Empty if nothing is delivered.
    """
    segments, counts = counts_by_segment(contract)
    if not segments:
        return []
    stored = ({name: v for name, v in values.items() if name != DAYPART} for values in segments)
    labels = {"Segment": [segment_label(values) for values in stored]}
    for name in attributes_of(Segments(segments)) or [PLACEMENT]:
        labels.setdefault(heading(name), [values.get(name, NOT_RECORDED) for values in segments])
    return [_added_up(title, zip(names, counts, strict=True)) for title, names in labels.items()]


def counts_by_segment(contract: Contract) -> tuple[list[Values], list[tuple[int, int]]]:
    """The segments that a contract was shown in, with dayparts, and its impressions and clicks."""
    sums = _dated(contract).values_list("segment_id", "daypart")
    rows = list(sums.annotate(Sum("impressions"), Sum("clicks")))
    stored = segment_values(row[0] for row in rows)
    segments: list[Values] = [
        {**values, DAYPART: row[1]} if row[1] else values
        for values, row in zip(stored, rows, strict=True)
    ]
    return segments, [row[2:] for row in rows]


def by_creative(contract: Contract) -> Breakdown:
    """A contract's impressions and clicks by creative, those never shown included."""
    sums = _dated(contract).values_list("creative_id").annotate(Sum("impressions"), Sum("clicks"))
    counts = {creative: (shown, clicked) for creative, shown, clicked in sums}
    lines = [
        BreakdownLine(
            f"{ad}{'' if ad.active else ' (off)'}", *counts.get(ad.pk, (0, 0)), creative_id=ad.pk
        )
        for ad in contract.creatives.all()
    ]
    if None in counts:
        lines.append(BreakdownLine(NOT_RECORDED, *counts[None]))
    return Breakdown("Creative", sorted(lines, key=lambda line: -line.impressions))


def _dated(contract: Contract) -> QuerySet[Delivery]:
    """A contract's counts that have a date.

    Undated counts are not the contract's delivery: they only teach click rates.
    """
    return contract.deliveries.exclude(date=None)


def _added_up(title: str, rows: Iterable[tuple[str, tuple[int, int]]]) -> Breakdown:
    shown: Counter[str] = Counter()
    clicked: Counter[str] = Counter()
    for label, (impressions, clicks) in rows:
        shown[label] += impressions
        clicked[label] += clicks
    lines = [BreakdownLine(label, count, clicked[label]) for label, count in shown.most_common()]
    if len(lines) > MAX_LINES:
        rest = lines[MAX_LINES - 1 :]
        totals = sum(line.impressions for line in rest), sum(line.clicks for line in rest)
        lines[MAX_LINES - 1 :] = [BreakdownLine(f"{len(rest):,} more", *totals)]
    return Breakdown(title, lines)
