"""What a contract's clicks have shown, in a seller's words."""

from dataclasses import dataclass

import numpy as np

from campaigns.models import Contract
from desk.dashboards.clicks import counts_by_segment
from desk.dashboards.describing import attributes_of
from engine.learning.findings import Finding, findings
from inventory.forecast.segments import Segments


@dataclass(frozen=True)
class Lesson:
    attribute: str
    value: str
    finding: Finding

    @property
    def how_often(self) -> str:
        """`1.8 times as often`, `half as often`."""
        ratio = _rounded(self.finding.ratio)
        return {"0.5": "half", "2": "twice"}.get(ratio, f"{ratio} times") + " as often"

    @property
    def interval(self) -> str:
        return f"{_rounded(self.finding.low)} to {_rounded(self.finding.high)} times"


def lessons(contract: Contract) -> list[Lesson]:
    """The values on which the contract is clearly clicked more or less often, the surest first."""
    values, counts = counts_by_segment(contract)
    segments = Segments(values)
    attributes = attributes_of(segments)
    columns = [segments.column(attribute) for attribute in attributes]
    shown, clicked = np.array(counts, dtype=float).reshape(-1, 2).T
    return [
        Lesson(attributes[f.attribute].replace("_", " "), columns[f.attribute][0][f.value], f)
        for f in findings(shown, clicked, [codes for _, codes in columns])
    ]


def _rounded(ratio: float) -> str:
    """To two significant digits."""
    return np.format_float_positional(ratio, 2, fractional=False, trim="-")
