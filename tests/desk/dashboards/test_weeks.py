from datetime import date

import pytest
from django.urls import reverse

from campaigns.errors import Refusal
from campaigns.targeting import Targeting
from desk.dashboards.weeks import Calendar
from inventory.availability.stock import take_stock
from tests.desk.admin.posts import ADD, shown
from tests.factories import available, booked, day, placement, traffic

pytestmark = pytest.mark.usefixtures("monday")


def calendar(start=0):
    return Calendar(take_stock(selling=True), day(start))


def cells(targeting):
    return calendar().quoted(Targeting.parse(targeting)).cells


def test_weeks_run_from_monday_and_stop_at_today_and_the_horizon(monday):
    traffic(10, days=range(17))
    monday.move_to(date(2027, 5, 5))
    assert [(first.day, last.day) for first, last in calendar().weeks] == [
        (5, 9),
        (10, 16),
        (17, 19),
    ]


def test_paging_covers_every_day_once():
    traffic(10, days=range(200))
    first = calendar(-500)
    second = Calendar(take_stock(), first.later)
    last = calendar(5000)
    assert (first.first, first.earlier) == (day(0), None)
    assert (second.first, second.earlier) == (day(84), day(0))
    assert (last.last, last.later) == (day(199), None)


def test_a_quote_can_offer_more_than_is_free_by_moving_others():
    traffic({"section=news": 1000, "section=sports": 1000})
    booked(8000, first=7, last=13)
    cell = cells("section=news")[1]
    assert (cell.sellable, cell.sold, cell.free) == (7000, 4000, 3000)
    assert cell.can_be_freed
    assert cell.available == 6000 == available(7, 13, "section=news")


def test_a_contract_pushed_into_a_cell_shows_as_sold_there():
    traffic({"section=news": 1000, "section=sports": 1000})
    booked(7000, first=7, last=13)
    booked(7000, first=7, last=13, targeting="section=sports")
    for section in "news", "sports":
        cell = cells(f"section={section}")[1]
        assert (cell.sold_share, cell.free) == (1, 0)


def test_one_contract_cannot_have_every_slot():
    placement(slots=2)
    traffic(1000)
    cell = cells("")[0]
    assert (cell.sellable, cell.sold, cell.free) == (14_000, 0, 6412)
    assert not cell.can_be_freed


def test_a_weekday_row_counts_that_day_only():
    traffic(1000, days=range(10))
    assert [(cell.sellable, cell.free) for cell in cells("weekday=friday")] == [
        (1000, 1000),
        (0, 0),
    ]


def test_rows_are_the_values_with_traffic_busiest_first():
    traffic({"section=a; device=phone": 1, "section=b; device=phone": 5, "section=c; device=pc": 9})
    assert calendar().values("section", Targeting()) == ["c", "b", "a"]
    assert calendar().values("section", Targeting.parse("device=phone")) == ["b", "a"]


def test_a_site_without_traffic_is_refused():
    with pytest.raises(Refusal, match="no traffic data"):
        calendar()


def test_a_cell_offers_what_the_booking_page_does_on_pages_of_two_placements(admin_client):
    traffic({"placement=top": 1300, "placement=side": 1300})
    cell = cells("")[1]
    page = shown(admin_client.get(ADD, {"start": day(7), "end": day(13)}))
    panel = admin_client.get(reverse("admin:campaigns_contract_quote"), page).text
    assert cell.free == cell.available < available(7, 13)
    assert f"{cell.available:,} impressions are left" in panel
