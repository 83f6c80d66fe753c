from decimal import Decimal

import pytest

from campaigns.models import Constraint, Placement, Preferences
from inventory.booking.changes import save_checked
from inventory.models import Adjustment, Traffic
from tests.desk.admin.posts import errors, shown, url_of
from tests.factories import available, booked, day, history, placement, traffic

pytestmark = pytest.mark.usefixtures("sections")

ADJUST = "/admin/inventory/adjustment/add/"


def adjustment(**fields):
    return {"reason": "Cup final", "start": day(1), "end": day(10), **fields}


def test_an_adjustment_takes_a_factor_or_a_total(admin_client):
    admin_client.post(ADJUST, adjustment(factor="1,5", targeting="section=sports"))
    admin_client.post(ADJUST, adjustment(total="5k", targeting="section=news"))
    assert available() == 9000 + 5000
    assert "+50%" in admin_client.get("/admin/inventory/adjustment/").text
    assert list(errors(admin_client.post(ADJUST, adjustment()))) == ["factor"]
    assert list(errors(admin_client.post(ADJUST, adjustment(factor="x")))) == ["factor"]


def test_an_adjustment_names_who_it_breaks_and_can_then_be_accepted(admin_client):
    sold = booked(8000, name="Spring")
    response = admin_client.post(ADJUST, adjustment(factor="0.5"))
    assert "“Spring” by 3,000" in errors(response)["__all__"]
    assert response.context["shortfalls"] == [(sold, 3000)]
    assert not Adjustment.objects.exists()
    admin_client.post(ADJUST, shown(response) | {"accept_shortfall": "on"})
    assert Adjustment.objects.get().factor == Decimal("0.5")


def test_a_placement_shows_its_trial_and_takes_a_live_date(admin_client):
    history({"placement=side": 2000}, range(-70, -3))
    traffic({"placement=side": 700}, range(-3, 0), Traffic.Source.MEASURED)
    booked(15_000, targeting="placement=side", name="Spring")
    url = url_of(placement("side"))
    form = admin_client.get(url)
    assert "it measures 700 page views a day, against 2,000 imported" in form.text

    refused = admin_client.post(url, shown(form) | {"live_from": day(-3)})
    assert "“Spring” by" in errors(refused)["__all__"]
    admin_client.post(url, shown(refused) | {"accept_shortfall": "on"})
    assert "Live since" in admin_client.get(url).text


def test_deleting_an_adjustment_that_was_sold_is_checked(admin_client):
    doubled = Adjustment(**adjustment(factor=2))
    save_checked(doubled)
    booked(15_000, name="Spring")
    url = url_of(doubled, "delete")
    assert "“Spring” by 5,000" in admin_client.post(url, {"post": "yes"}).text
    assert Adjustment.objects.exists()
    admin_client.post(url, {"post": "yes", "accept_shortfall": "on"})
    assert not Adjustment.objects.exists()


def test_saved_targeting_never_narrows_under_a_contract(admin_client):
    saved = Constraint(name="Both", targeting="section=news|sports")
    save_checked(saved)
    booked(8000, constraint=saved, name="Spring")
    page = {"name": "Both", "targeting": "section=news", "accept_shortfall": "on"}
    assert "“Spring” by 4,000" in errors(admin_client.post(url_of(saved), page))["__all__"]
    assert "cannot be deleted" in admin_client.post(url_of(saved, "delete"), {"post": "yes"}).text
    assert Constraint.objects.get().targeting == "section=news|sports"


def test_switching_a_placement_off_is_checked(admin_client):
    booked(name="Spring")
    response = admin_client.post(url_of(placement()), {"slots": 1})
    assert "“Spring” by 1,000" in errors(response)["__all__"]
    assert Placement.objects.get().active


def test_a_placements_name_is_respelled_and_then_fixed(admin_client):
    admin_client.post("/admin/campaigns/placement/add/", {"name": "Top Banner", "slots": 2})
    added = Placement.objects.get(name="top banner")
    admin_client.post(url_of(added), {"name": "other", "slots": 3})
    assert Placement.objects.get(name="top banner").slots == 3


@pytest.fixture
def preferences(admin_client):
    url = admin_client.get("/admin/campaigns/preferences/").url
    page = shown(admin_client.get(url))
    return lambda **fields: admin_client.post(url, page | fields)


def dayparts(**starts):
    return {"daypart_starts_name": list(starts), "daypart_starts_hour": list(starts.values())}


def test_the_preferences_are_saved_from_their_defaults(preferences):
    preferences(currency="eur", **dayparts(Day=7, Night=0))
    stored = Preferences.objects.get()
    assert (stored.currency, stored.daypart_starts) == ("EUR", {"day": 7, "night": 0})
    assert "was changed" in errors(preferences(currency="GBP"))["__all__"]


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        ({"day": 7}, "hour 0"),
        ({"day": 0, "DAY": 5}, "Two dayparts are named"),
        ({"day": 0, "late": ""}, "Choose the hour"),
        ({" ": 0}, "at least one"),
        ({"day": 0}, "targets the daypart “morning”"),
    ],
)
def test_bad_dayparts_are_refused_and_stay_on_the_page(preferences, starts, message):
    booked(100, targeting="daypart=morning")
    response = preferences(**dayparts(**starts))
    assert message in errors(response)["daypart_starts"]
    assert set(shown(response)["daypart_starts_name"]) - {""} == set(starts) - {" "}
