import pytest

from campaigns import segments
from campaigns.delivery import Imported, insert_imported, remove_delivery
from campaigns.errors import Refusal
from campaigns.models import Contract, Delivery, Segment
from campaigns.segments import segment_ids, segment_key
from tests.factories import booked, day, deliver, placement, segment

pytestmark = pytest.mark.django_db


def totals():
    return Contract.objects.with_totals().values_list("delivered", "clicks").get()


def test_totals_follow_the_dated_counts():
    contract = booked(status="draft", delivered_elsewhere=7)
    deliver(contract, 3_000_000_000, 10)
    deliver(contract, 3_000_000_000, 5)
    deliver(contract, 100, 1, on=-1)
    deliver(contract, 50, 9, on=None)
    assert (Delivery.objects.count(), totals()) == (3, (6_000_000_107, 16))
    remove_delivery(Delivery.objects.filter(date=day(0)))
    assert totals() == (107, 1)
    rows = [(day(-1), "night"), (day(-1), "morning"), (None, "")]
    insert_imported(Imported(on, contract.pk, part, segment(), 1000, 10) for on, part in rows)
    assert totals() == (2107, 21)


def test_segments_past_the_limit_are_refused_or_pooled(monkeypatch):
    monkeypatch.setattr(segments, "MAX_SEGMENTS", 1)
    placement("top")
    keys = [segment_key({"placement": "top", "section": name}) for name in "abc"]
    with pytest.raises(Refusal, match="more than 1 combinations"):
        segment_ids(keys)
    ids = segment_ids(keys, pool=True)
    assert [Segment.objects.get(pk=ids[key]).key for key in keys] == [
        "placement=top; section=a",
        "placement=top",
        "placement=top",
    ]
