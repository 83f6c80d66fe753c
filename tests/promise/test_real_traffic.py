"""Traffic that differs from the import: thinner, at other hours, or on a part of the site."""

from itertools import pairwise

import pytest

from campaigns.models import Preferences
from inventory.availability.quotes import quote
from inventory.booking.changes import save_checked
from inventory.models import Adjustment
from tests import factories as make
from tests.promise.loop import Pages

pytestmark = pytest.mark.slow

TEN_WEEKS = range(-70, 0)


@pytest.fixture(autouse=True)
def _no_comparison_traffic(loop):
    Preferences(holdout=0).save()


def whole(sold):
    return pytest.approx(sold, abs=max(5, sold / 100))


@pytest.mark.parametrize(("imported", "arriving", "sold"), [(3000, 2100, 1900), (1700, 1100, 980)])
def test_blockers_on_the_first_live_day(loop, imported, arriving, sold):
    make.history(imported, TEN_WEEKS)
    contract, pages = make.booked(sold, 0, 0), Pages(arriving)

    loop.run(pages, hours=12, step=120)
    assert quote(make.enquiry(0, 0)).matched == pytest.approx(arriving / 2, rel=0.1)
    loop.run(pages, hours=12, step=120)

    assert sold <= loop.delivered(contract) == whole(sold)
    assert 0.85 * 7 * arriving < make.available(1, 7) <= 7 * arriving


def test_an_own_forecast_is_sold_at_face_value_and_paced_by_what_arrives(loop):
    make.traffic(1500)
    contract, pages = make.booked(880, 0, 0), Pages(1000)

    loop.run(pages, hours=12, step=120)
    assert quote(make.enquiry(0, 0)).matched == 750
    loop.run(pages, hours=12, step=120)

    assert 880 <= loop.delivered(contract) == whole(880)
    assert make.available(1, 2) == 3000


@pytest.mark.parametrize(
    ("imported", "arriving", "hours", "at", "measured_days"),
    [
        (1800, 1800, range(8, 17), 14, 1),
        (1500, 1100, range(6, 16), 11, 1),
        (1800, 1800, range(8, 17), 14, 0),
        (1200, 1200, range(6, 15), 12, 0),
    ],
)
def test_the_rest_of_an_office_day_is_delivered(loop, imported, arriving, hours, at, measured_days):
    make.history(imported, TEN_WEEKS)
    pages = Pages(arriving, hours=hours)
    for start, end in pairwise([0, *[hours.start, hours.stop] * measured_days, hours.start, at]):
        loop.run(pages, hours=(end - start) % 24, step=(end - start) % 24 * 60)

    sold = make.available(0, 0)
    contract = make.booked(sold, 0, 0)
    loop.run(pages, hours=hours.stop - at)

    assert sold <= loop.delivered(contract)
    assert sold > 0.7 * arriving * (hours.stop - at) / len(hours)


@pytest.mark.parametrize(("news", "sports", "days"), [(250, 250, 8), (360, 120, 2)])
def test_a_section_that_gets_the_tag_late_keeps_its_contract(loop, news, sports, days):
    make.history({"section=news": news, "section=sports": sports}, TEN_WEEKS)
    sold = int(0.8 * make.available(days, days + 1, "section=sports"))
    contract = make.booked(sold, days, days + 1, "section=sports")
    left = make.available(days, days + 1, "section=sports")
    on_news, on_sports = Pages(news, [{"section": "news"}]), Pages(sports, [{"section": "sports"}])

    loop.run(on_news, days=days, step=1440)
    assert make.available(0, 1, "section=sports") == pytest.approx(left, rel=0.02)
    loop.run(on_news, on_sports, days=2, step=240)

    assert sold <= loop.delivered(contract) == whole(sold)


@pytest.mark.parametrize(("imported", "tests"), [(1000, 36), (400, 25)])
def test_test_traffic_leaves_the_offer_alone(loop, admin_client, imported, tests):
    make.history(imported, range(-77, -7))
    offer = make.available(12, 25)

    loop.run(Pages(tests, hours=range(9, 17)), days=9, step=1440)

    assert make.available(3, 16) == pytest.approx(offer, rel=0.005)
    assert "Not live yet" in admin_client.get("/admin/campaigns/placement/").text


def test_a_request_that_nobody_planned_for_goes_to_the_contract_that_needs_it(loop):
    make.traffic({"section=news": 300, "section=sports": 300})
    short = make.booked(400, 0, 1, "section=sports")
    closed = {"start": make.day(0), "end": make.day(1), "targeting": "section=sports"}
    save_checked(Adjustment(**closed, factor=0, reason="Season over"), accept_shortfall=True)

    loop.run(
        Pages(300, [{"section": "news"}]), Pages(300, [{"section": "sports"}]), days=2, step=240
    )

    assert 400 <= loop.delivered(short) == whole(400)
