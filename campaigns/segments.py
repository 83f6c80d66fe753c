"""Finds or creates the stored segment for a combination of attribute values."""

from collections.abc import Iterable, Mapping

from campaigns.errors import Refusal
from campaigns.models import Placement, Segment
from campaigns.names import PLACEMENT
from campaigns.wording import suggestion

#: Attribute values as sorted (attribute, value) pairs, the placement among them.
SegmentKey = tuple[tuple[str, str], ...]

_BATCH = 500


def segment_key(values: Mapping[str, str]) -> SegmentKey:
    return tuple(sorted(values.items()))


def key_text(key: SegmentKey) -> str:
    """`placement=sidebar; section=sports`"""
    return "; ".join(f"{attribute}={value}" for attribute, value in key)


def segment_ids(keys: Iterable[SegmentKey]) -> dict[SegmentKey, int]:
    """The id of each key's segment. Segments are created as needed; placements are not."""
    by_text = {key_text(key): key for key in keys}
    found = _stored(list(by_text))
    if missing := [text for text in by_text if text not in found]:
        placements = dict(Placement.objects.values_list("name", "id"))
        new = [_new(by_text[text], placements) for text in missing]
        Segment.objects.bulk_create(new, ignore_conflicts=True, batch_size=_BATCH)
        found |= _stored(missing)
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
