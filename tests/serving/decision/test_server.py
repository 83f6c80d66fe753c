"""Which ads a page gets."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from campaigns import clock
from campaigns.models import Contract, Creative, Delivery, Preferences
from campaigns.vocabulary import adopt
from inventory.booking.lifecycle import change_status
from inventory.models import Fill, Traffic
from scheduling.models import Schedule
from serving.decision.eligibility import probabilities
from serving.decision.selectors import Selectors
from serving.decision.slots import Moment, read_slot
from serving.models import Progress, UnknownValue
from tests.factories import booked, day, placement, text_ad, traffic
from tests.serving.rig import (
    IPHONE,
    everywhere,
    house_ad,
    measured,
    schedule,
    totals,
)

pytestmark = pytest.mark.django_db


def test_a_decision_and_its_events_make_no_query(node, django_assert_num_queries):
    everywhere()
    node.tick()
    with django_assert_num_queries(0):
        [ad] = node.view()
        assert node.request(ad["click_url"]).status == 302


def test_an_unchanged_site_is_not_read_again(node):
    everywhere()
    assert [node.server.refresh(), node.server.refresh()] == [True, False]


def test_with_no_schedule_house_ads_show_where_they_fit(node):
    placement("top", slots=3, width=728, height=90)
    side = placement("side")
    traffic(1000)
    booked(1000, 0, 5)
    for text in "One", "Two":
        house_ad(text)
    house_ad("Off", active=False)
    house_ad("Square", width=250, height=250)
    house_ad("Side").placements.add(side)
    for _ in range(5):
        ads = node.tick().ads(placement="top")
        assert [ad["contract"] for ad in ads] == [None] * 3
        assert {ad["html"].removesuffix("</a>")[-3:] for ad in ads[:2]} == {"One", "Two"}


def test_pages_follow_the_schedule_and_never_repeat_a_contract(node, time):
    placement(slots=2)
    traffic(100_000, days=[1])
    for name, goal in ("A", 90_000), ("B", 70_000), ("C", 30_000):
        booked(goal, 1, 1, name=name)
    time.now = clock.start_of(day(1))
    schedule()
    snapshot = node.tick().server.snapshot
    request = {"placement": "default", "daypart": "night", "weekday": "thursday"}
    shares = probabilities(snapshot, request, day(0))
    pages = [[ad.ticket.contract_id for ad in node.server.ads({})] for _ in range(5000)]
    assert all(len(set(page)) == len(page) for page in pages)
    shown = Counter(contract for page in pages for contract in page)
    assert len(shares) == 3
    assert {pk: n / 10_000 for pk, n in shown.items()} == pytest.approx(shares, abs=0.015)


def test_one_contract_and_three_slots_show_it_once(node):
    placement(slots=3)
    everywhere(name="A")
    node.tick()
    assert max(len(node.ads()) for _ in range(50)) == 1
    assert len(node.ads(count=1)) <= 1


def test_each_slot_of_a_page_has_its_own_attributes(node):
    traffic({"section=news": 1000, "section=sports": 1000})
    for section in "news", "sports":
        booked(3000, 0, 5, f"section={section}", name=section)
    traffic({"section=news": 1, "section=sports": 1})
    schedule()
    answer = node.tick().post({"placements": [{"section": "Sports"}, {"section": "news"}, {}]})
    names = [[ad["contract"] for ad in slot["ads"]] for slot in answer.json()["placements"]]
    assert names == [["sports"], ["news"], []]


def two_placements(node, time, share, creatives=None):
    """One contract has `share` of each of two placements. Returns 2,000 pages with both."""
    traffic({"placement=a": 100_000, "placement=b": 100_000}, days=[1])
    booked(int(200_000 * share), 1, 1, name="A", pace="even", creatives=creatives)
    time.now = clock.start_of(day(1))
    schedule()
    snapshot = node.tick().server.snapshot
    slots = [read_slot(snapshot, {"placement": name}) for name in "ab"]
    return [node.server.decide(snapshot, slots) for _ in range(2000)]


def test_at_a_moderate_share_no_page_repeats_a_contract_and_no_placement_is_favoured(node, time):
    pages = two_placements(node, time, 0.3)
    assert not any(a and b for a, b in pages)
    request = {"daypart": "night", "placement": "a"}
    [share] = probabilities(node.server.snapshot, request, day(0)).values()
    shown = [sum(len(page[position]) for page in pages) / 2000 for position in (0, 1)]
    assert shown == pytest.approx([share, share], abs=0.03)


def test_a_contract_that_bought_all_of_two_placements_gets_them_with_different_ads(node, time):
    pages = two_placements(node, time, 1, [text_ad(), text_ad()])
    assert all(a.banner != b.banner for [a], [b] in pages)


def test_a_later_request_of_a_page_leaves_out_what_it_shows(node, time):
    two_placements(node, time, 0.3)
    later = {"placements": [{"placement": "a"}], "exclude": ["A", "no such contract"]}
    assert not any(node.post(later).json()["placements"][0]["ads"] for _ in range(30))


def test_a_contract_never_repeats_within_a_placement_and_the_loss_is_counted(node):
    everywhere()
    answer = node.tick().post({"placements": [{}, {}]}).json()
    assert sorted(len(slot["ads"]) for slot in answer["placements"]) == [0, 1]
    node.settle()
    assert Progress.objects.get().overflows == 1


def test_a_segment_that_the_schedule_has_not_seen_gets_eligible_ads(node):
    everywhere(name="A")
    adopt("section", ["brand new"])
    assert node.tick().names(section="brand new") == ["A"]


@pytest.mark.parametrize("status", ["paused", "cancelled", "completed"])
def test_a_stopped_contract_is_gone_at_the_next_refresh(node, status):
    contract = everywhere()
    assert node.tick().ads()
    change_status(contract.pk, Contract.Status(status))
    node.server.refresh()
    assert node.ads() == []


def test_only_active_creatives_that_fit_rotate_by_the_schedules_weights(node):
    placement(width=300, height=250)
    ads = [text_ad(), text_ad(), text_ad(active=False), text_ad(width=728, height=90)]
    everywhere(10_000, creatives=ads)
    weights = dict(zip((ad.pk for ad in ads), (0.4, 0.1, 0.25, 0.25), strict=True))
    Schedule.objects.update(creative_weights=weights)
    node.tick()
    shown = Counter(node.server.ads({})[0].banner.id for _ in range(1000))
    assert shown == pytest.approx({ads[0].pk: 800, ads[1].pk: 200}, abs=45)
    Creative.objects.update(active=False)
    node.server.refresh(force=True)
    assert node.ads() == []


def test_a_placement_that_is_switched_off_is_neither_served_nor_counted(node):
    everywhere()
    placement(active=False)
    assert node.tick().ads() == []
    node.settle()
    assert measured() == {}


def test_comparison_traffic_is_counted_apart(node):
    Preferences(holdout=25).save()
    everywhere(10_000)
    node.tick()
    for _ in range(400):
        node.view()
    node.settle()
    counts = dict(Delivery.objects.values_list("holdout", "impressions"))
    assert counts == pytest.approx({True: 100, False: 300}, abs=25)


def test_every_attribute_is_recorded_and_the_tag_wins_over_headers(node, settings):
    settings.ADLOT_COUNTRY_HEADER = "CF-IPCountry"
    placement()
    for name, values in {"device": ["mobile", "tablet"], "country": ["nz"], "topic": ["é"]}.items():
        adopt(name, values)
    visitor = {"HTTP_USER_AGENT": IPHONE, "HTTP_CF_IPCOUNTRY": "NZ"}
    node.tick().ads(visitor, Topic=" É ", daypart="night", _cache="1")
    node.ads(visitor, device="tablet", country="fr", topic="unheard")
    node.settle()
    assert measured() == {
        "country=nz; device=mobile; placement=default; topic=é": 1,
        "country=other; device=tablet; placement=default; topic=other": 1,
    }
    assert {str(row) for row in UnknownValue.objects.all()} == {"country=fr", "topic=unheard"}


def test_selectors_are_bounded_and_keep_their_queues_between_schedules(node):
    contract = everywhere()
    adopt("section", "abcd")
    selectors, server = Selectors(Random(1), capacity=3), node.tick().server

    def selector(section):
        snapshot = server.snapshot
        slot, moment = read_slot(snapshot, {"section": section}), Moment(day(0), 12, "afternoon")
        return selectors.get(snapshot, slot, moment, holdout=False, counted=True)

    *_, before = map(selector, "abcd")
    assert len(selectors) == 3
    before.queue.append(contract.pk)
    schedule()
    node.tick()
    assert selector("d") is not before
    assert list(selector("d").queue) == [contract.pk]


def test_without_workers_the_last_table_serves_to_the_end_of_the_flight(node, time):
    contract = everywhere(last=9)
    shown = []
    for _ in range(12):
        shown.append(len(node.tick().view()))
        time.passes(days=1)
    assert shown == [1] * 10 + [0] * 2
    node.settle()
    node.settle()
    assert totals(contract) == (10, 0)


#: Three offsets, then a 23-hour and a 25-hour day, and a day whose midnight does not exist.
DAYS = [
    ("America/Sao_Paulo", date(2027, 5, 5), 24),
    ("Asia/Kolkata", date(2027, 5, 5), 24),
    ("Pacific/Tongatapu", date(2027, 5, 5), 24),
    ("Pacific/Auckland", date(2027, 9, 26), 23),
    ("Pacific/Auckland", date(2027, 4, 4), 25),
    ("America/Santiago", date(2027, 9, 5), 23),
]


@pytest.mark.slow
@pytest.mark.parametrize(("zone", "flight", "hours"), DAYS)
def test_flights_dayparts_and_counts_follow_the_publishers_clock(
    node, time, settings, zone, flight, hours
):
    settings.TIME_ZONE = zone
    midnight = datetime(*flight.timetuple()[:3], tzinfo=ZoneInfo(zone)).astimezone(UTC)
    time.now = midnight - timedelta(hours=1)
    traffic(100_000)
    morning = booked(1000, 1, 1, f"daypart=morning; weekday={flight:%A}", name="morning")
    rest = booked(1000, 1, 1, "daypart!=morning", name="rest")
    traffic(40)
    schedule()
    node.tick()  # Only once: days and hours turn over without the database.
    shown = []
    for hour in range(-1, hours + 1):
        for second in 0, 3599:
            time.now = midnight + timedelta(hours=hour, seconds=second)
            shown += [ad["contract"] for ad in node.view()] or [None]
    night = 6 + hours - 24
    by_hour = [None] + ["rest"] * night + ["morning"] * 6 + ["rest"] * 12 + [None]
    assert shown == [name for name in by_hour for _ in range(2)]
    node.settle()
    assert {row.date for row in Delivery.objects.all()} == {flight}
    assert (totals(morning), totals(rest)) == ((12, 0), (2 * (hours - 6), 0))
    assert Fill.objects.get(date=flight).requests == 2 * hours
    views = Traffic.objects.filter(source="measured", date=flight)
    assert sum(row.pageviews for row in views.filter(first_hour__lt=6)) == 2 * night
