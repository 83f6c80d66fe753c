"""The placement and attribute values of each row."""

from dataclasses import dataclass

import numpy as np

from campaigns.errors import Refusal
from campaigns.names import MAX_VALUE_LENGTH, OTHER, PLACEMENT, attribute_value
from desk.imports.reader.cells import refuse_error
from desk.imports.reader.frame import Frame
from desk.imports.reader.grouping import groups
from desk.imports.reader.limits import MAX_SEGMENTS
from desk.imports.reader.remarks import BadFile, quoted
from engine.arrays import Ints

#: In an export, the value of an attribute that was not being recorded on that day.
NOT_RECORDED = "(not recorded)"

_UNKNOWN_VALUES = frozenset({"", "-", "(not set)", "(other)"})


@dataclass(frozen=True)
class RowSegments:
    #: The distinct combinations of values. The placement is among them where a row has one.
    segments: list[dict[str, str]]
    #: Each row's place in `segments`.
    codes: Ints

    def values(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = {}
        for segment in self.segments:
            for name, value in segment.items():
                found.setdefault(name, set()).add(value)
        return found

    def describe(self, row: int) -> str:
        return "; ".join(f"{name}={v}" for name, v in self.segments[self.codes[row]].items())


def read_audience(frame: Frame, placement: str) -> RowSegments:
    """The segment of each row. `placement`, unless empty, is that of the rows which name none."""
    spelled: dict[str, tuple[list[str], Ints]] = {}
    for name, column in frame.attributes.items():
        spelled[name] = column.parse(_value, OTHER, frame.remarks), column.codes
        if unknown := sorted(_UNKNOWN_VALUES.intersection(map(str.lower, column.values))):
            cells = quoted([value or "(empty)" for value in unknown])
            frame.remarks.note(f"In {name}, {cells} became “{OTHER}”.")
    spelled[PLACEMENT] = [placement], np.zeros(len(frame.rows), dtype=np.int64)
    if places := frame.roles.get(PLACEMENT):
        names = places.parse(lambda value: read_name(value) or placement, placement, frame.remarks)
        spelled[PLACEMENT] = names, places.codes
    first, codes = groups(
        [np.unique(values, return_inverse=True)[1][rows] for values, rows in spelled.values()]
    )
    if len(first) > MAX_SEGMENTS:
        raise BadFile.because(
            f"The values of {quoted(list(spelled))} come in {len(first):,} combinations; the limit "
            f"is {MAX_SEGMENTS:,}. Keep only the columns that you sell by.",
            "--attributes COLUMN,COLUMN",
        )
    segments = [
        {name: value for name, (values, rows) in spelled.items() if (value := values[rows[row]])}
        for row in first.tolist()
    ]
    return RowSegments(segments, codes)


def read_name(text: str) -> str:
    """A placement or value in its one spelling."""
    refuse_error(text)
    name = attribute_value(text)
    if len(name) > MAX_VALUE_LENGTH:
        raise Refusal(f"A name can have at most {MAX_VALUE_LENGTH} characters.")
    return name


def _value(text: str) -> str:
    name = read_name(text)
    if name == NOT_RECORDED:
        return ""
    return OTHER if name in _UNKNOWN_VALUES else name
