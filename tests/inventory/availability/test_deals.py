"""Selling sponsorships, frequency caps and exclusivity."""

from decimal import Decimal

import numpy as np
import pytest

from campaigns.errors import Refusal
from campaigns.frequency import FrequencyCap
from campaigns.models import Advertiser, Contract, Preferences
from engine.pages import PAGE_CAP
from inventory.availability.offers import Change, offers
from inventory.availability.quotes import available_as_printed, quote
from inventory.availability.sponsorship_quotes import quote_sponsorship, sponsorship_offers
from inventory.booking import book, book_together
from inventory.booking.changes import save_checked
from inventory.booking.errors import BookingsRefused, ShareTaken, WouldBreak
from inventory.booking.requests import BookingRequest
from inventory.traffic.layouts import add_layouts, layout_text
from inventory.traffic.visits import add_visits
from serving.decision.slots import Moment, Slot
from serving.decision.visitor import Visitor
from serving.events.page_views import store_page_counts
from serving.events.tally import Tally
from tests import factories as make

pytestmark = pytest.mark.django_db

TWO_PLACEMENTS = {"placement=top": 2000, "placement=side": 2000}


def share(*args, **fields):
    return quote_sponsorship(make.enquiry(*args, **fields)).available_share


def sponsor(percent, *args, **fields):
    return make.booked(None, *args, share=Decimal(percent), **fields)


def advertiser(name, category=""):
    return Advertiser.objects.create(name=name, category=category)


def visitors(by_depth, day=-1, without=0):
    """One day on which `by_depth[n]` visitors saw n pages, and `without` views kept no count."""
    runs = {
        (0, 0, seen): sum(n for depth, n in by_depth.items() if depth > seen)
        for seen in range(1, 32)
    }
    views = sum(depth * count for depth, count in by_depth.items())
    add_visits(make.day(day), views + without, views, runs)


def test_the_share_on_offer_leaves_every_guarantee_whole():
    make.traffic(2000)
    goal = make.booked(13_000, 1, 10)

    assert [share(1, 10), share(1, 5), share(1, 4), share(1, 3)] == [35, 70, Decimal("87.5"), 100]
    answer = quote_sponsorship(make.enquiry(1, 10))
    assert (answer.contenders, answer.impressions) == ([goal], 20_000)


def test_a_share_comes_off_the_top_and_reads_back_its_estimate():
    make.traffic(2000)
    goal, sponsored = make.booked(13_000, 1, 10), sponsor(35, 1, 10)
    answer = quote(make.enquiry(1, 10))

    assert sponsored.impressions == 7000
    assert (answer.available, answer.taken) == (0, 20_000)
    assert {c.contract for c in answer.contenders} == {goal, sponsored}
    assert available_as_printed(make.enquiry(1, 11)) == 2000


def test_a_share_that_is_too_large_is_refused_with_what_is_left():
    make.traffic(2000)
    make.booked(13_000, 1, 10, name="Boots")

    with pytest.raises(ShareTaken, match=r"Only 35% of the page views is left .* “Boots”"):
        sponsor("35.1", 1, 10)
    assert Contract.objects.count() == 1


def test_each_sponsor_has_one_slot_and_a_takeover_has_all():
    make.traffic(1000)
    make.placement(slots=3)
    offered = []
    for _ in range(3):
        offered.append(share(1, 2))
        sponsor(100, 1, 2)
    sponsor(100, 3, 3, takeover=True)

    assert [*offered, share(1, 2), share(3, 3), make.available(3, 3)] == [100, 100, 100, 0, 0, 0]


def test_a_page_with_one_slot_left_has_the_cap_of_one_slot():
    make.traffic(1000)
    make.placement(slots=2)
    sponsor(100, 1, 1)

    assert (make.available(1, 1), share(1, 1, takeover=True)) == (1000, 0)


def test_phones_that_ask_for_one_slot_take_one_sponsor():
    make.traffic(1000)
    make.placement(slots=2)
    add_layouts({(make.day(-1), layout_text([("placement=default", n)])): 500 for n in (1, 2)})
    sponsor(70, 1, 1)

    assert share(1, 1) == 30


def test_offers_are_the_nearest_free_days_and_a_smaller_share():
    make.traffic(1000)
    sponsor(100, 1, 4)
    taken = sponsor(80, 5, 20)
    answer = quote_sponsorship(make.enquiry(6, 7))

    days, smaller = sponsorship_offers(answer, Decimal(50))

    assert answer.contenders == [taken]
    assert (days.change, days.enquiry.start, days.impressions) == (Change.DAYS, make.day(21), 1000)
    assert (smaller.text, smaller.impressions) == ("Lower the share to 20%", 400)


def test_lines_of_one_batch_compete_whatever_their_kind():
    make.traffic(1000)
    lines = [make.contract(None, 1, 2, share=Decimal(60)), make.contract(900, 1, 2)]
    lines += [make.contract(800, 1, 2), make.contract(None, 1, 2, share=Decimal(5))]

    with pytest.raises(BookingsRefused) as refused:
        book_together([BookingRequest(line) for line in lines])

    assert list(refused.value.refusals) == [1, 3]


def test_a_share_can_be_lowered_on_a_book_that_is_short_but_not_raised():
    make.traffic(1000)
    sponsored, _ = sponsor(50, 1, 2), make.booked(1000, 1, 2)
    make.traffic(600)

    sponsored.share = Decimal(40)
    assert book(sponsored).impressions == 480
    sponsored.share = Decimal(41)
    with pytest.raises(ShareTaken):
        book(sponsored)


@pytest.mark.parametrize(
    ("impressions", "fields", "message"),
    [
        (None, {"share": Decimal(101)}, "at most 100 percent"),
        (None, {"share": Decimal(0)}, "above 0"),
        (500, {"share": Decimal(10)}, "either the share or the impressions"),
        (500, {"takeover": True}, "give its share"),
        (500, {"frequency_cap": 0}, "from 1 to 100"),
        (None, {"share": Decimal(10), "frequency_cap": 2}, "no frequency cap"),
        (500, {"frequency_cap": 2}, "does not know how many pages a visitor sees"),
    ],
)
def test_impossible_terms_are_refused_in_plain_words(impressions, fields, message):
    make.traffic(1000)
    with pytest.raises(Refusal, match=message):
        make.booked(impressions, **fields)


def test_rivals_share_the_pages_and_others_do_not():
    make.traffic(TWO_PLACEMENTS)
    first = make.booked(1300, 1, 1, once_per_page=True, advertiser=advertiser("North", "Banks"))
    bank, bakery = (make.enquiry(1, 1, once_per_page=True, category=c) for c in ("banks", "food"))

    assert (quote(bank).available, available_as_printed(bank)) == (500, 500)
    assert [(c.contract, c.cost) for c in quote(bank).contenders] == [(first, 1300)]
    assert quote(bakery).available == 1800


def test_a_sponsors_pages_are_closed_to_its_rivals():
    make.traffic(TWO_PLACEMENTS)
    sponsor(60, 1, 1, "placement=top", advertiser=advertiser("North", "banks"))

    assert make.available(1, 1, "placement=side", category="banks") == 720
    assert make.available(1, 1, "placement=side") == 2000
    assert share(1, 1, "placement=side", category="banks") == 40


def test_a_change_of_category_is_checked():
    make.traffic(TWO_PLACEMENTS)
    north, south = advertiser("North", "banks"), advertiser("South")
    for own in north, south:
        make.booked(1200, 1, 1, once_per_page=True, advertiser=own)
    south.category = " Banks"

    with pytest.raises(WouldBreak):
        save_checked(south)
    assert Advertiser.objects.get(name="South").category == ""


def test_one_average_depth_is_not_what_is_sold():
    make.traffic(1400)
    visitors({1: 200, 8: 150})
    cap = FrequencyCap.parse("1/day")
    sold = []
    for _ in range(2):
        sold.append(make.available(1, 1, frequency=cap))
        make.booked(sold[-1], 1, 1, frequency_cap=1)

    assert sold == pytest.approx([0.9 * 350, 20 + 0.9 * 150], abs=1)
    assert 0.8 * (200 + 2 * 150) <= sum(sold) <= 200 + 2 * 150
    assert make.available(1, 1) == 1400 - sum(sold)


def test_the_quote_says_what_a_cap_costs_and_the_lowest_that_fits():
    make.traffic(1400)
    visitors({1: 200, 8: 150})
    answer = quote(make.enquiry(1, 1, frequency=FrequencyCap.parse("2 per day")))

    assert (answer.available, answer.uncapped) == (450, 1400)
    assert [o.text for o in offers(answer, 700) if o.change == Change.CAP] == [
        "Raise the cap to 4 a day"
    ]
    assert offers(answer, 1300)[1].text == "Run without a frequency cap"


def test_visitors_who_keep_no_count_are_not_sold_to_a_capped_contract():
    make.traffic(1000)
    visitors({1: 300}, without=700)
    answer = quote(make.enquiry(1, 1, frequency=FrequencyCap.parse("5/day")))

    assert answer.available == 270
    assert "Only 30% of page views" in answer.cautions[-1]


def test_before_depth_is_measured_one_impression_a_visitor_is_sold_in_all():
    make.traffic(1000)
    Preferences(views_a_visitor=4).save()
    cap = FrequencyCap.parse("3/day")

    make.booked(make.available(1, 1, frequency=cap), 1, 1, frequency_cap=3)

    assert Contract.objects.get().impressions + make.available(1, 1, frequency=cap) == 250


def test_a_longer_period_than_is_known_is_sold_as_if_no_visitor_were_new():
    make.traffic(1000)
    visitors({2: 500})

    assert make.available(1, 7, frequency=FrequencyCap.parse("1/week")) == pytest.approx(
        450, rel=0.02
    )


def test_a_size_that_starts_later_counts_from_then():
    make.traffic(TWO_PLACEMENTS)
    make.placement("top", width=728, height=90)
    make.placement("side", width=300, height=250)
    ads = [
        make.text_ad(width=728, height=90),
        make.text_ad(width=300, height=250, start=make.day(4)),
    ]

    with pytest.raises(Refusal, match="Only 10,000 impressions are left"):
        make.booked(10_001, 1, 4, creatives=ads)


def read(journeys):
    """Yesterday, so many visitors saw each list of pages. "!" marks one that keeps no count."""
    tally, moment = Tally(), Moment(make.day(-1), 12, "afternoon")
    for pages, count in journeys:
        for _ in range(count):
            visitor = Visitor(moment.day.toordinal())
            for page in pages:
                slot = Slot(None, 1, {}, f"{page.rstrip('!')}; placement=default", [])
                tally.add_visit(moment, slot, None if page.endswith("!") else visitor)
                visitor.add_page_view()
    store_page_counts(tally)


def once_a_day(targeting=""):
    return quote(make.enquiry(1, 1, targeting, frequency=FrequencyCap.parse("1/day")))


def test_a_section_with_deep_readers_is_sold_by_its_own_depth():
    make.traffic({"section=forum": 1200, "section=news": 1200})
    read([(["section=forum"] * 12, 100), (["section=news"], 800), (["section=news"] * 2, 200)])

    offered = [once_a_day(where).available for where in ("section=forum", "section=news", "")]

    assert offered == pytest.approx(PAGE_CAP * np.array([100, 1000, 1100]), abs=2)


def test_a_country_that_seldom_consents_is_sold_by_its_own_share():
    make.traffic({"country=de": 1000, "country=us": 1000})
    read([(["country=de"], 100), (["country=de!"], 900), (["country=us"], 1000)])

    answers = [once_a_day(where) for where in ("country=de", "country=us", "")]

    offered = [answer.available for answer in answers]
    assert offered == pytest.approx(PAGE_CAP * np.array([100, 1000, 1100]), abs=1)
    warned = [any("Only 10% of" in text for text in answer.cautions) for answer in answers]
    assert warned == [True, False, False]


def test_a_page_that_visits_begin_on_is_not_taken_to_have_visitors_of_its_own():
    make.traffic({"section=home": 800, "section=news": 800})
    read([(["section=home"], 400), (["section=home", *["section=news"] * 2], 400)])

    home, news, everywhere = (
        once_a_day(where).available for where in ("section=home", "section=news", "")
    )

    assert everywhere == pytest.approx(PAGE_CAP * 800, abs=2)
    assert (home, news) == pytest.approx(PAGE_CAP * np.array([400 + 400 / 3, 800 / 3]), abs=5)
