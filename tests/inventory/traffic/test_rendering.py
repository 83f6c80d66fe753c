"""Whose fault an unconfirmed ad is, and what that does to the supply."""

from datetime import UTC, datetime

import numpy as np
import pytest

from campaigns import clock
from campaigns.models import Creative
from inventory.availability.stock import take_stock
from inventory.models import Fill, Handout
from inventory.traffic.confirmed import HIDDEN_SHARE, ConfirmedShares
from inventory.traffic.fill import add_fill
from inventory.traffic.rendering import PERIOD, AdVerdicts, add_handouts, review_handouts
from scheduling.drafting import book_revision
from tests.factories import available, booked, day, placement, text_ad, traffic
from tests.inventory.traffic.reviews import find_failing, review
from tests.serving.rig import Time


@pytest.fixture
def time(db):
    stopped = Time(datetime(2027, 5, 5, 12, tzinfo=UTC))
    with clock.simulated(lambda: stopped.now):
        yield stopped


@pytest.fixture
def ads(time):
    """Three creatives, each of a contract of 600 on day 1."""
    traffic(5000)
    return [booked(600, 1, 1).creatives.get() for _ in range(3)]


def failing():
    verdicts = AdVerdicts.load()
    return [ad for ad in Creative.objects.all() if verdicts.failing_since(ad)]


def share(device=""):
    return ConfirmedShares.load(clock.today()).of(placement().pk, device)


def test_an_ad_that_fails_beside_others_is_found_and_costs_no_supply(ads):
    before = book_revision()
    for _ in range(3):
        assert not failing()
        assert book_revision() == before
        review((ads[0], 3, 0), (ads[1], 60, 60))
        assert share() == 1
    assert failing() == ads[:1]
    assert book_revision() != before


def test_an_ad_that_breaks_after_a_long_good_record_is_found_as_quickly(ads):
    review((ads[0], 50_000, 50_000), (ads[1], 50_000, 50_000))
    review((ads[0], 10, 0), (ads[1], 10, 10))
    assert failing() == ads[:1]


def test_two_failing_ads_do_not_cover_for_each_other(ads):
    review((ads[0], 200, 0), (ads[1], 200, 0), (ads[2], 120, 120))
    assert (failing(), share()) == (ads[:2], 1)


def test_an_outage_is_blamed_on_no_ad(ads):
    review(*((ad, 500, 500) for ad in ads))
    for _ in range(30):
        review(*((ad, 2, 0) for ad in ads))
    assert not failing()
    assert share() == pytest.approx(1500 / 1680, abs=0.02)


@pytest.mark.parametrize("confirmed", [0.3, 0.8])
def test_lost_beacons_are_the_placements_and_name_nobody(ads, confirmed):
    rng = np.random.default_rng(5)
    for _ in range(40):
        review(*((ad, 12, int(rng.binomial(12, confirmed))) for ad in ads))
        assert not failing()
    assert share() == pytest.approx(confirmed, abs=0.04)
    assert take_stock().render_rates.tolist() == [1, 1, 1]


def test_a_failing_ad_recovers_on_a_few_confirmed_probes(ads):
    find_failing(ads[0])
    for confirmed in [0] * 12 + [1] * 2:
        review((ads[0], 1, confirmed), (ads[1], 30, 30))
        assert failing() == ads[:1]
    review((ads[0], 2, 2), (ads[1], 30, 30))
    assert not failing()


def test_an_edited_ad_starts_with_a_clean_record(ads):
    find_failing(ads[0])
    Creative.objects.update(name="Renamed")
    assert failing() == ads[:1]
    Creative.objects.update(text="Mended")
    assert not failing()
    find_failing(Creative.objects.get(pk=ads[0].pk))
    assert failing() == ads[:1]


def test_a_lone_ad_takes_the_blame_until_others_fail_there_too(ads):
    review((ads[0], 300, 0))
    assert (failing(), share()) == (ads[:1], 1)
    assert AdVerdicts.load().unwitnessed == {(placement().pk, "")}
    review((ads[0], 30, 0), (None, 110, 0))
    assert (failing(), share()) == ([], HIDDEN_SHARE)


def test_an_ad_that_renders_less_often_claims_more_and_leaves_the_supply_alone(ads):
    review((ads[0], 1000, 600), (ads[1], 1000, 1000))
    review((ads[0], 1000, 600), (ads[1], 1000, 1000))
    assert not failing()
    assert (available(1, 1), available(2, 2)) == (5000 - 1000 - 600 - 600, 5000)


def test_ads_are_not_judged_while_their_beacons_are_on_the_way(ads, time):
    period = int(time.now.timestamp())
    add_handouts(
        [Handout(period=period, placement=placement(), house=False, ad_id=ads[0].pk, served=50)]
    )
    time.passes(seconds=PERIOD + 10)
    review_handouts()
    assert not failing()
    time.passes(minutes=1)
    review_handouts()
    assert (failing(), Handout.objects.count()) == (ads[:1], 0)


def test_a_thin_device_leans_on_its_placement_and_a_new_placement_on_the_site(time):
    review((None, 1000, 700), device="desktop")
    review((None, 2, 0), device="tablet")
    assert share("desktop") == pytest.approx(0.7, abs=0.01)
    assert 0.55 < share("tablet") < 0.65
    assert share("mobile") == share() == pytest.approx(0.7, abs=0.01)
    assert ConfirmedShares.load(day(0)).of(placement("new").pk, "mobile") == share()


def test_days_counted_by_placement_alone_are_the_parent_of_its_devices(time):
    add_fill([Fill(placement=placement(), date=day(-3), served=5000, confirmed=3000)])
    add_fill([Fill(placement=placement(), date=day(-1), served=900, confirmed=0, by_ad=900)])
    assert share("mobile") == 0.6
    review((None, 10, 10), device="mobile")
    assert share("mobile") == pytest.approx(0.8, abs=0.01)


def test_a_rise_is_believed_at_once_and_a_fall_after_a_whole_day(time):
    for _ in range(5):
        review((None, 1000, 1000))
        time.passes(days=1)
    review((None, 1000, 0))
    assert share() == pytest.approx(5 / 6, abs=0.01)
    time.passes(days=1)
    assert share() == HIDDEN_SHARE
    review((None, 8, 8))
    assert share() == 1


def test_a_contract_with_a_failing_and_a_working_creative_can_show(time):
    traffic(1000)
    ads = [text_ad(), text_ad()]
    booked(100, 0, 1, creatives=ads)
    find_failing(ads[0])
    assert take_stock().showable.all()
    find_failing(ads[1])
    assert not take_stock().showable.any()
