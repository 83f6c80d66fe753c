"""When measured traffic takes over from imported, and what the forecast makes of the gap."""

from importlib import import_module

import numpy as np
import pytest
from django.apps import apps

from campaigns.targeting import Targeting
from inventory.availability.quotes import quote
from inventory.booking.changes import save_checked
from inventory.booking.errors import WouldBreak
from inventory.forecast.loading import forecast_views
from inventory.models import Traffic
from inventory.traffic import Views, add_measured
from inventory.traffic.launch import LONGEST_TRIAL, launches
from tests.factories import booked, day, enquiry, history, placement, segment, traffic

pytestmark = pytest.mark.django_db


def measure(views, days):
    traffic(views, days, Traffic.Source.MEASURED)


def launch(name="default"):
    return launches(day(0))[name]


def expected(targeting=""):
    """A day of the coming week."""
    return forecast_views(day(1), day(7), Targeting.parse(targeting))[0] / 7


def about(views):
    return pytest.approx(views, rel=0.04)


@pytest.mark.parametrize(
    ("days", "live_from"),
    [
        ([30, 45, 20], None),
        ([30, 250, 400, 800, 790], -2),
        ([30, 900, 30, 40], None),
        ([700, 720, 15, 690], -4),
        ([300] * (LONGEST_TRIAL - 1), None),
        ([300] * LONGEST_TRIAL, -LONGEST_TRIAL),
        ([40] * 40, None),
    ],
)
def test_the_live_date_is_detected(days, live_from):
    history(1000, range(-110, -40))
    for number, views in enumerate(days, -len(days)):
        measure(views, [number])
    assert launch().live_from == (live_from and day(live_from))


def test_a_placement_with_no_import_is_live_from_its_first_count():
    measure(12, [-3, -1])
    assert (launch().live_from, launch().imported, launch().measured) == (day(-3), None, 12)


def test_a_section_without_the_tag_holds_the_placement_back():
    history({"section=news": 1800, "section=sports": 200}, range(-70, -20))
    measure({"section=news": 1750}, range(-20, 0))
    assert (launch().live, launch().untagged) == (False, ("section=sports",))
    assert expected("section=sports") == about(200)
    assert "Not live yet" in quote(enquiry()).cautions[-1]

    measure({"section=news": 1750, "section=sports": 180}, [-1])
    assert launch().live_from == day(-1)
    assert quote(enquiry()).cautions == []


def test_pages_that_do_not_name_their_section_are_not_missing():
    history({"section=news": 800, "section=sports": 200}, range(-70, -2))
    measure({"section=news": 700, "section=other": 170}, [-2, -1])
    assert launch().live


def test_a_placement_in_its_trial_has_not_stopped():
    history({"placement=top": 1000, "placement=side": 600, "placement=gone": 500}, range(-90, -20))
    measure({"placement=top": 1000, "placement=side": 20}, range(-20, 0))
    assert (expected("placement=side"), expected()) == (about(600), about(1600))


@pytest.mark.parametrize(("arriving", "days"), [(620, 1), (800, 2), (700, 10), (1400, 4)])
def test_a_lasting_gap_is_learned_within_days(arriving, days):
    history(1000, range(-80, -days))
    measure(arriving, range(-days, 0))
    assert expected() == about(arriving)


def test_one_busy_day_is_no_gap():
    history(1000, range(-80, -1))
    measure(2500, [-1])
    assert expected() == about(1000)


def test_a_day_within_a_noisy_sites_range_is_no_gap():
    for number, views in enumerate(np.random.default_rng(0).lognormal(7, 0.25, 56), -57):
        history(int(views), [number])
    measure(850, [-1])
    assert (launch().live, launch().gap) == (True, pytest.approx(1, abs=0.01))


def test_a_tag_that_goes_on_in_the_morning_is_no_gap():
    history(2400, range(-70, -1))
    stored = segment(placement="default")
    add_measured([Views(day(-1), hour, 1, stored, 100) for hour in range(10, 24)])
    assert (launch().live, expected(), expected("daypart=night")) == (True, about(2400), about(600))


def test_later_imports_do_not_undo_the_gap():
    history(1000, range(-70, 0))
    measure(300, range(-5, 0))
    placement(live_from=day(-5))
    assert expected() == about(300)


def test_the_live_date_is_a_checked_change():
    history(1000, range(-70, -6))
    measure(300, range(-6, 0))
    contract, spot = booked(6000, 1, 10), placement()

    spot.live_from = day(-6)
    with pytest.raises(WouldBreak) as refusal:
        save_checked(spot)
    assert (list(refusal.value.shortfalls), expected()) == ([contract], about(1000))

    save_checked(spot, accept_shortfall=True)
    assert expected() == about(300)


def test_a_later_live_date_keeps_a_placement_in_its_trial():
    history(1000, range(-70, -6))
    measure(600, range(-6, 0))
    placement(live_from=day(9))
    assert (launch().live, expected()) == (False, about(1000))


def test_an_upgraded_site_stays_live():
    history({f"placement={name}": 1000 for name in ("thin", "tested", "rare")}, range(-99, -40))
    measure({"placement=thin": 300, "placement=tested": 30}, range(-9, 0))
    measure({"placement=rare": 30}, range(-30, 0))

    import_module("inventory.migrations.0003_keep_placements_live").keep_placements_live(apps, None)

    assert [launch(name).live_from for name in ("thin", "tested", "rare")] == [
        day(-9),
        None,
        day(-30),
    ]
