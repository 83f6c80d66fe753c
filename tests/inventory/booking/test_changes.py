from decimal import Decimal

import pytest

from campaigns.errors import Refusal
from campaigns.models import Constraint, HouseAd, Placement, Preferences
from inventory.availability.stock import take_stock
from inventory.booking.changes import delete_checked, save_checked
from inventory.booking.errors import WouldBreak
from inventory.models import Adjustment
from tests.factories import available, booked, day, history, placement, traffic

pytestmark = pytest.mark.django_db

SECTIONS = {"section=sports": 600, "section=news": 400}


def adjustment(first=1, last=10, **fields):
    return Adjustment(start=day(first), end=day(last), reason="Cup final", **fields)


def test_a_factor_applies_to_its_days_and_targeting():
    traffic(SECTIONS)
    save_checked(adjustment(1, 2, targeting="section=sports", factor=Decimal("1.5")))
    assert available() == 10_600


def test_a_total_is_shared_by_traffic_and_past_days_keep_their_part():
    traffic(SECTIONS)
    save_checked(adjustment(-5, 4, total=20_000))
    assert available(1, 4, "section=news") == 4 * 800


def test_an_adjustment_to_nothing_can_be_edited_again():
    traffic(1000)
    closed = adjustment(factor=0)
    save_checked(closed)
    closed.factor = Decimal("0.5")
    save_checked(closed)
    assert available() == 5000


def test_a_lower_forecast_names_who_gives_way_and_can_be_accepted():
    traffic(1000)
    booked(5000, importance=2)
    lesser = booked(4000, name="Lesser")
    halved = adjustment(factor=Decimal("0.5"))
    with pytest.raises(WouldBreak, match="“Lesser” by 4,000"):
        save_checked(halved)
    assert not Adjustment.objects.exists()
    save_checked(halved, accept_shortfall=True)
    assert take_stock().shortfalls() == {lesser: 4000}


def test_an_adjustment_that_was_sold_against_stays():
    traffic(1000)
    doubled = adjustment(factor=2)
    save_checked(doubled)
    booked(15_000)
    with pytest.raises(WouldBreak):
        delete_checked(doubled)
    assert Adjustment.objects.get() == doubled


def test_narrowing_saved_targeting_is_checked():
    traffic(SECTIONS)
    saved = Constraint(name="Premium", targeting="section=sports|news")
    save_checked(saved)
    booked(7000, constraint=saved, name="Spring")
    saved.targeting = "section=sports"
    with pytest.raises(WouldBreak, match="“Spring” by 1,000"):
        save_checked(saved)
    with pytest.raises(Refusal, match="Contracts use"):
        delete_checked(saved)


@pytest.mark.parametrize("change", [{"slots": 1}, {"active": False}])
def test_shrinking_a_placement_is_checked(change):
    stored = placement(slots=3)
    traffic(1000)
    booked(8000), booked(8000)
    with pytest.raises(WouldBreak):
        save_checked(_with(stored, change))
    assert Placement.objects.values_list("slots", "active").get() == (3, True)


def test_deleting_a_placement_does_not_set_its_house_ads_loose():
    HouseAd.objects.create(kind="text", text="Subscribe").placements.add(placement())
    with pytest.raises(Refusal, match="“Subscribe” is limited to “default”"):
        delete_checked(placement())


def test_a_higher_confidence_is_checked():
    history(1000, range(-6, 0))
    save_checked(Preferences(confidence=50))
    booked(available())
    with pytest.raises(WouldBreak):
        save_checked(Preferences(confidence=99))


def test_a_targeted_daypart_keeps_its_name():
    traffic(1000)
    booked(targeting="daypart!=night")
    with pytest.raises(Refusal, match="targets the daypart “night”"):
        save_checked(Preferences(daypart_starts={"late": 0, "day": 6}))


def test_a_harmless_change_passes_in_a_short_book():
    traffic(1000)
    booked(6000), booked(4000)
    traffic(500)
    save_checked(Placement(name="footer"))
    assert Placement.objects.count() == 2


def _with(instance, fields):
    for name, value in fields.items():
        setattr(instance, name, value)
    return instance
