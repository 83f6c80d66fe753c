"""Adds the attributes and values that a file brings, and says which were new."""

from collections.abc import Mapping

from campaigns.errors import Refusal
from campaigns.models import Attribute
from campaigns.names import OTHER, PLACEMENT
from campaigns.vocabulary import Vocabulary, adopt
from desk.imports.reader.remarks import BadFile, Remarks, counted, quoted


def attribute_names() -> set[str]:
    return set(Attribute.objects.values_list("name", flat=True))


def adopt_values(values: Mapping[str, set[str]], remarks: Remarks) -> None:
    known = Vocabulary.load().values
    for name, found in values.items():
        if name == PLACEMENT:
            continue
        try:
            adopt(name, found)
        except Refusal as refusal:
            raise BadFile.because(f"{refusal} Leave it out.", "--ignore COLUMN") from refusal
        new = sorted(found.difference(known.get(name, ()), [OTHER]))
        if name not in known:
            examples = f": {quoted(new, 4)}" if new else ""
            remarks.note(f"New attribute {name}, with {counted(len(new), 'value')}{examples}.")
        elif new:
            remarks.note(f"New in {name}: {quoted(new)}.")
