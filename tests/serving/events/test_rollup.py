import shutil

import pytest
from django.db import OperationalError

from campaigns.models import Contract, Creative, Delivery, Placement, Segment
from campaigns.vocabulary import adopt
from inventory.availability.stock import take_stock
from inventory.models import Fill
from serving.events import rollup, spool, tally, unknown
from serving.events.pruning import KEPT, prune
from serving.events.rollup import roll_up
from serving.events.spool import Spool
from serving.models import Backlog, Batch, Event, UnknownValue
from tests.factories import day, placement
from tests.serving.rig import everywhere, house_ad, ignored, measured, totals

pytestmark = pytest.mark.django_db


def visit(node, times=1, **query):
    for _ in range(times):
        for ad in node.view(**query):
            node.request(ad["click_url"])


def test_a_backlog_is_counted_once_in_several_rounds(node, monkeypatch):
    for limit in "EVENTS", "BATCHES", "CLICKS":
        monkeypatch.setattr(rollup, f"{limit}_A_ROUND", 3)
    contract = everywhere()
    for _ in range(5):
        visit(node.tick(), 2)
    node.tick()
    assert Backlog.objects.get().impressions == 10
    for _ in range(2):
        roll_up()
        assert (totals(contract), measured()) == ((10, 10), {"placement=default": 10})
    assert Backlog.objects.get().impressions == 0


def test_a_round_that_dies_counts_nothing(node, monkeypatch):
    def die(_counts):
        raise OperationalError

    contract = everywhere()
    visit(node.tick())
    with monkeypatch.context() as patch:
        patch.setattr(rollup, "add_to_backlog", die)
        with pytest.raises(OperationalError):
            node.settle()
    assert (totals(contract), measured()) == ((0, 0), {})
    roll_up()
    assert (totals(contract), measured()) == ((1, 1), {"placement=default": 1})


def test_events_belong_to_the_day_and_daypart_of_their_decision(node, time):
    contract, today = everywhere(), day(0)
    time.passes(hours=11, minutes=59)
    [ad] = node.tick().ads()
    time.passes(minutes=2)
    node.request(ad["impression_url"])
    node.settle()
    node.request(ad["click_url"])
    node.settle()
    row = Delivery.objects.get()
    assert (row.date, row.daypart, row.impressions, row.clicks) == (today, "evening", 1, 1)
    assert row.creative == contract.creatives.get()


def test_a_deleted_creatives_events_count_for_its_contract(node):
    contract = everywhere()
    visit(node.tick())
    Creative.objects.all().delete()
    node.settle()
    assert totals(contract) == (1, 1)


def test_a_deleted_contract_or_placement_does_not_jam_the_rest(node):
    everywhere()
    visit(node.tick())
    placement("brief")
    house_ad()
    Contract.objects.all().delete()
    node.server.refresh(force=True)
    visit(node, placement="brief")
    Placement.objects.get(name="brief").delete()
    node.settle()
    assert ignored() == {"impression deleted": 1, "click deleted": 1, "request deleted": 1}
    assert measured() == {"placement=default": 1}
    assert not Event.objects.filter(rolled_up=False).exists()


def test_segments_past_the_limit_are_pooled(node, monkeypatch):
    contract = everywhere()
    monkeypatch.setattr("campaigns.segments.MAX_SEGMENTS", Segment.objects.count())
    adopt("section", "ab")
    for section in "ab":
        visit(node.tick(), section=section)
    node.settle()
    assert (totals(contract), measured()) == ((2, 2), {"placement=default": 2})


def test_old_events_are_pruned_only_once_counted_and_past_replay(node, time):
    contract = everywhere()
    [ad] = node.tick().view()
    node.tick()
    time.now += 2 * KEPT
    prune()
    visit(node.tick())
    node.settle()
    prune()
    assert (Event.objects.count(), Batch.objects.count()) == (2, 1)
    node.request(ad["impression_url"])
    node.settle()
    assert totals(contract) == (2, 1)


def test_a_file_that_outlives_its_commit_is_not_counted_again(node, tmp_path):
    contract = everywhere()
    visit(node.tick(), 3)
    node.server.flush()
    shutil.copytree(Spool().folder, tmp_path / "copy")
    node.settle()
    roll_up(Spool(tmp_path / "copy"))
    assert (totals(contract), Fill.objects.get().requests, ignored()) == ((3, 3), 3, {})
    assert Spool(tmp_path / "copy").files() == []


def test_a_file_is_left_alone_until_its_writer_is_done_and_half_a_line_is_skipped(node):
    contract = everywhere()
    visit(node.tick())
    roll_up()
    assert totals(contract) == (0, 0)
    node.server.spool.seal()
    [path] = Spool().files()
    path.write_bytes(path.read_bytes() + b'["impression", [18')
    roll_up()
    assert totals(contract) == (1, 1)


def test_files_are_kept_small(node, monkeypatch):
    monkeypatch.setattr(spool, "MAX_RECORDS", 4)
    everywhere()
    visit(node.tick(), 5)
    assert [len(spool.read_records(path)) for path in Spool().files()] == [4, 4, 2]


def test_without_a_spool_events_go_straight_to_the_database(node, tmp_path):
    contract = everywhere()
    (tmp_path / "file").touch()
    node.server.spool.folder = tmp_path / "file"
    visit(node.tick())
    node.settle()
    assert (totals(contract), measured()) == ((1, 1), {"placement=default": 1})


def test_visitors_create_no_values_and_cannot_crowd_out_a_real_one(node, time, monkeypatch):
    monkeypatch.setattr(tally, "MAX_UNKNOWN", 30)
    monkeypatch.setattr(unknown, "MAX_KEPT", 20)
    monkeypatch.setattr(unknown, "MAX_PER_ATTRIBUTE", 5)
    placement()
    adopt("section", ["news"])
    node.tick()
    for turn in range(2):
        for number in range(100):
            node.server.ads({"section": "travel"})
            node.server.ads({"section": f"junk {turn} {number}", f"x{turn}{number}": "1"})
        node.tick()
        assert len(Batch.objects.last().tally["unknown"]) == 30
        roll_up()
    assert UnknownValue.objects.count() == 20
    assert UnknownValue.objects.filter(attribute="section").count() <= 5
    assert UnknownValue.objects.get(value="travel").requests == 200
    assert measured() == {"placement=default; section=other": 400}
    time.passes(days=31)
    prune()
    assert not UnknownValue.objects.exists()


@pytest.mark.parametrize(("counts", "views"), [([1, 1, 1], 1), ([1] * 6, 2), ([3, 3], 2)])
def test_positions_that_share_a_placement_are_one_page_view(node, counts, views):
    Placement.objects.create(name="feed", slots=3)
    house_ad()
    slots = [{"placement": "feed", "count": n, "topic": "chess"} for n in counts]
    node.tick().post({"placements": slots})
    node.settle()
    fill = Fill.objects.get()
    assert measured() == {"placement=feed": views}
    assert UnknownValue.objects.get(value="chess").requests == views
    assert (fill.requests, fill.slots, fill.asked, fill.served) == (views, *[3 * views] * 3)


def test_a_spool_file_of_release_0_1_0_is_counted_and_teaches_the_confirmed_share(node, time):
    contract, today = everywhere(), time.now.date().toordinal()
    counts = {"filled": 200, "slots": 200, "asked": 200, "served": 200}
    tally = {
        "views": [[today, 12, "placement=default", 200]],
        "fill": [[today, "default", name, count] for name, count in counts.items()],
        "ignored": [],
        "unknown": [],
        "overflows": 0,
    }
    node.server.spool.append(("tally", tally))
    for nonce in range(150):
        ad = [int(time.now.timestamp()), nonce, contract.pk, contract.creatives.get().pk, False]
        node.server.spool.append(("impression", [*ad, "afternoon", "placement=default", ""]))
    node.settle()
    time.passes(minutes=10)
    roll_up()
    time.passes(days=1)

    assert (totals(contract), measured()) == ((150, 0), {"placement=default": 200})
    assert take_stock().confirmed == pytest.approx(0.75, abs=0.01)
