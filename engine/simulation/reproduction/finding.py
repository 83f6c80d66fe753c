"""One measured figure."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from engine.simulation.summary import Interval


@dataclass(frozen=True)
class Finding:
    """A cell of a table, with the paper's figure where it prints one."""

    row: str
    column: str
    measured: Interval
    paper: Interval | None = None

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Finding":
        """The inverse of `dataclasses.asdict`."""
        paper = Interval(**fields["paper"]) if fields["paper"] else None
        return cls(fields["row"], fields["column"], Interval(**fields["measured"]), paper)
