"""Targeting that a contracts file gives in a column for each attribute, as a media plan does."""

import re
from functools import partial
from typing import Any

from campaigns.names import attribute_value
from campaigns.targeting import Targeting
from campaigns.vocabulary import Vocabulary
from desk.imports.reader.cells import refuse_error
from desk.imports.reader.frame import Frame
from desk.imports.reader.headings import folded, spellings
from desk.imports.reader.row_labels import stands_for_all

_EVERYWHERE = spellings("any, ros, ron, run of site, run of network, n/a, -")


def add_targeting(frame: Frame, rows: list[dict[str, Any]]) -> None:
    """Add the rule in each such column to the `targeting` of its row."""
    vocabulary = Vocabulary.load()
    for name, column in frame.attributes.items():
        frame.remarks.note(f"“{column.heading}” was read as targeting on {name}.")
        rules = column.parse_filled(partial(_rule, vocabulary, name), Targeting(), frame.remarks)
        for row, code in zip(rows, column.codes.tolist(), strict=True):
            if rules[code].clauses:
                row["targeting"] = str(Targeting.parse(row.get("targeting", "")) & rules[code])


def merged_targeting(frame: Frame, stored: str, given: str) -> str:
    """A contract's targeting after an update by a file with columns for some attributes."""
    old, new = Targeting.parse(stored), Targeting.parse(given)
    kept = Targeting(tuple(c for c in old.clauses if c.attribute not in frame.attributes))
    return stored if {*(kept & new).clauses} == {*old.clauses} else str(kept & new)


def _rule(vocabulary: Vocabulary, name: str, text: str) -> Targeting:
    """The rule in a cell such as `Sports`, `sports, news`, `not mobile` or `All`."""
    refuse_error(text)
    if attribute_value(text) in vocabulary.values[name]:
        return Targeting.only(name, attribute_value(text))
    if stands_for_all(text) or folded(text) in _EVERYWHERE:
        return Targeting()
    values, excluded = re.subn(r"(?i)^(not |(all )?except |!=?)", "", text)
    return vocabulary.parse(f"{name}{'!=' if excluded else '='}{re.sub('[,;]', '|', values)}")
