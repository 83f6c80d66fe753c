"""Adds the attributes, values and segments that a file brings."""

import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np

from campaigns.errors import Refusal
from campaigns.models import Attribute
from campaigns.names import OTHER, PLACEMENT
from campaigns.segments import segment_ids, segment_key
from campaigns.vocabulary import Vocabulary
from desk.imports.reader.audience import RowSegments
from desk.imports.reader.remarks import BadFile, Remarks, counted, quoted
from engine.arrays import Ints
from inventory.traffic.adoption import adopt_with_traffic


def attribute_names() -> set[str]:
    return set(Attribute.objects.values_list("name", flat=True))


def adopt_values(values: Mapping[str, set[str]], remarks: Remarks) -> None:
    known = Vocabulary.load().values
    for name, found in values.items():
        if name == PLACEMENT:
            continue
        try:
            adopt_with_traffic(name, found)
        except Refusal as refusal:
            raise BadFile.because(f"{refusal} Leave it out.", "--ignore COLUMN") from refusal
        new = sorted(found.difference(known.get(name, ()), [OTHER]))
        if name not in known:
            examples = f": {quoted(new, 4)}" if new else ""
            remarks.note(f"New attribute {name}, with {counted(len(new), 'value')}{examples}.")
        elif new:
            remarks.note(f"New in {name}: {quoted(new)}.")
        _note_look_alikes(name, new, known.get(name, ()), remarks)


def _note_look_alikes(
    name: str, new: Sequence[str], known: Sequence[str], remarks: Remarks
) -> None:
    """Point out new values that look like others.

    Values such as `sports` and `sports.` split one audience in two.
    """
    spellings: dict[str, list[str]] = {}
    for value in (*known, *new):
        letters = "".join(filter(str.isalnum, unicodedata.normalize("NFD", value)))
        spellings.setdefault(letters, []).append(value)
    alike = [values for values in spellings.values() if len(values) > 1 and values[-1] in new]
    if alike:
        remarks.note(f"In {name}, {quoted(alike[0])} look alike, but are sold as different values.")


def stored_segments(audience: RowSegments) -> Ints:
    """The id of each row's segment."""
    keys = [segment_key(segment) for segment in audience.segments]
    ids = segment_ids(keys)
    return np.array([ids[key] for key in keys], dtype=np.int64)[audience.codes]
