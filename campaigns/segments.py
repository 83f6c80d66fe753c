"""Finds or creates the stored segment for a combination of attribute values."""

from collections.abc import Iterable, Mapping

from campaigns.errors import Refusal
from campaigns.models import Placement, Segment
from campaigns.names import PLACEMENT
from campaigns.wording import suggestion

#: Attribute values as sorted (attribute, value) pairs, the placement among them.
SegmentKey = tuple[tuple[str, str], ...]

MAX_SEGMENTS = 25_000

_BATCH = 500


def segment_key(values: Mapping[str, str]) -> SegmentKey:
    return tuple(sorted(values.items()))


def key_text(key: SegmentKey) -> str:
    """A segment's key as text: `placement=sidebar; section=sports`."""
    return "; ".join(f"{attribute}={value}" for attribute, value in key)


def key_values(text: str) -> dict[str, str]:
    """The attribute values in what `key_text` wrote."""
    return dict(pair.split("=") for pair in text.split("; "))


def segment_ids(keys: Iterable[SegmentKey], *, pool: bool = False) -> dict[SegmentKey, int]:
    """The id of each key's segment. Segments are created as needed; placements are not.

    New segments past `MAX_SEGMENTS` are refused or, with `pool`, stand for their placement alone.
    """
    by_text = {key_text(key): key for key in keys}
    found = _stored(list(by_text))
    if missing := [text for text in by_text if text not in found]:
        room = max(0, MAX_SEGMENTS - Segment.objects.count())
        if len(missing) > room and not pool:
            raise Refusal(
                f"That makes more than {MAX_SEGMENTS:,} combinations of placement and attribute "
                "values, which is the limit. Leave out an attribute that has many values."
            )
        kept = {text: by_text[text] for text in missing[:room]}
        for text in missing[room:]:
            kept[text] = tuple(pair for pair in by_text[text] if pair[0] == PLACEMENT)
        placements = dict(Placement.objects.values_list("name", "id"))
        new = [_new(key, placements) for key in dict.fromkeys(kept.values())]
        Segment.objects.bulk_create(new, ignore_conflicts=True, batch_size=_BATCH)
        created = _stored([segment.key for segment in new])
        found |= {text: created[key_text(key)] for text, key in kept.items()}
    return {key: found[text] for text, key in by_text.items()}


def _stored(texts: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for start in range(0, len(texts), _BATCH):
        batch = Segment.objects.filter(key__in=texts[start : start + _BATCH])
        found.update(batch.values_list("key", "id"))
    return found


def _new(key: SegmentKey, placements: Mapping[str, int]) -> Segment:
    values = dict(key)
    name = values.pop(PLACEMENT, None)
    if name is not None and name not in placements:
        raise Refusal(f"There is no placement “{name}”. {suggestion(name, placements)}", PLACEMENT)
    return Segment(key=key_text(key), placement_id=placements.get(name or ""), values=values)
