"""A short or narrow flight holds more of the supply than its goal."""

from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from campaigns import clock
from campaigns.models import Contract, Preferences
from campaigns.targeting import Targeting
from desk.admin.booking.quote_summary import summary_of
from desk.dashboards.timeline import timeline
from desk.dashboards.weeks import Calendar
from desk.selling.priced_quotes import priced_quote
from engine.forecast.flights import MAX_FACTOR
from inventory.availability.offers import offers
from inventory.availability.quotes import available_as_printed, by_value, quote
from inventory.availability.stock import take_stock
from inventory.booking.errors import BookingsRefused, Oversold
from inventory.booking.requests import BookingRequest
from inventory.booking.writing import book, book_together
from inventory.forecast.loading import forecast_views
from inventory.forecast.reserve import Reserves
from inventory.models import Traffic
from inventory.traffic import Views, replace_traffic
from tests.factories import (
    available,
    booked,
    contract,
    day,
    deliver,
    enquiry,
    placement,
    segment,
    traffic,
)

FLIGHTS = [(3, 3, ""), (2, 8, ""), (1, 28, ""), (5, 5, "section=cars"), (1, 28, "section=cars")]


@pytest.fixture
def restless(db):
    """Twenty weeks in which a day strays by an eighth, and a small section by much more."""
    rng, days, rows = np.random.default_rng(5), [day(n) for n in range(-140, 0)], []
    for section, level, noise in ("news", 9000, 0.12), ("cars", 700, 0.35):
        stored = segment(placement="default", section=section)
        rows += [Views(d, 0, 24, stored, round(level * rng.lognormal(0, noise))) for d in days]
    replace_traffic(Traffic.Source.IMPORTED, {placement().pk: days}, rows)


def forecast(first, last, targeting=""):
    return forecast_views(day(first), day(last), Targeting.parse(targeting))[:2]


def share(*flight):
    expected, sellable = forecast(*flight)
    return sellable / expected


def spare(stock):
    """What the book holds beyond the goals."""
    return int((stock.selling_book.claims.demand - stock.claims.demand).sum())


@given(st.integers(0, 10**14), st.floats(1, MAX_FACTOR))
def test_what_is_sold_of_a_supply_is_the_most_that_it_holds(supply, factor):
    reserve = Reserves.of(np.array([factor]))
    fits, more = reserve.held(reserve.sold(supply) + np.arange(2))
    assert fits <= supply < more


def test_shorter_and_narrower_flights_are_sold_less(restless):
    assert share(14, 14) < 0.97 * share(11, 17) < 0.97**2 * share(1, 28)
    assert share(14, 14, "section=cars") < 0.85 * share(14, 14)


@pytest.mark.parametrize("flight", FLIGHTS)
def test_the_forecast_the_quote_and_booking_agree(restless, flight):
    most = available(*flight)
    assert most == pytest.approx(forecast(*flight)[1], abs=1)
    with pytest.raises(Oversold) as refused:
        booked(most + 1, *flight)
    assert refused.value.available == most
    booked(most, *flight)
    assert available(*flight) <= 1
    stock = take_stock()
    assert stock.claims.demand.tolist() == [most]
    assert not stock.shortfalls()


def test_pulp_offers_parts_and_costs_count_the_reserves_too(restless):
    rival, asked = booked(5000, 3, 3), enquiry(3, 4)
    found = quote(asked)
    assert found.available == available_as_printed(asked)
    assert found.taken > 5000
    assert [p.available for p in by_value(asked, "section")] == [
        available(3, 4, f"section={name}") for name in ("news", "cars")
    ]
    lower, later = offers(found, 20_000)
    assert lower.impressions == found.available
    last = (later.enquiry.end - day(0)).days
    assert available(3, last - 1) < 20_000 <= available(3, last)
    without = available(3, 4, contract_id=rival.pk)
    assert found.contenders[0].cost == without - found.available


def test_a_long_flight_cannot_take_the_reserve_of_a_short_one(restless):
    before, goal = available(1, 35), available(6, 6)
    booked(goal, 6, 6)
    assert before - available(1, 35) == pytest.approx(take_stock().impressions(6).sum(), abs=2)
    assert before - available(1, 35) > 1.05 * goal


def test_a_batch_counts_the_reserves_of_its_own_contracts(restless):
    third = available(4, 4) // 3
    batch = [BookingRequest(contract(n, 4, 4)) for n in (third, third, third + 9, 1)]
    with pytest.raises(BookingsRefused) as refused:
        book_together(batch)
    assert list(refused.value.refusals) == [2]


def test_the_reserve_is_released_as_the_flight_delivers(restless):
    running = booked(21_000, 0, 6)
    held, later = spare(take_stock()), clock.now() + timedelta(days=6)
    with clock.simulated(lambda: later):
        deliver(running, 20_000, on=-1)
        assert 0 < spare(take_stock()) < held / 2
        deliver(running, 1000)
        assert spare(take_stock()) == 0


def test_a_contract_that_lacks_only_its_reserve_stands_and_is_not_at_risk(restless):
    goal = available(5, 5) + 50
    sold = booked(goal, 1, 40)
    Contract.objects.update(start=day(5), end=day(5), impressions=goal)
    stored = Contract.objects.with_totals().get()
    priced = priced_quote(stored, enquiry(5, 5, contract_id=sold.pk), stored)
    assert (priced.missing, take_stock().shortfalls()) == (50, {})
    assert summary_of(priced).headline == "Booked"
    stored.impressions -= 1
    assert book(stored) == stored


def test_an_own_forecast_is_sold_at_face_value_beside_a_history(restless):
    traffic({"section=news": 4000, "section=boats": 30}, [3, 4])
    assert (available(3, 3), available(3, 4, "section=boats")) == (4030, 60)
    assert forecast(4, 4) == (4030, 4030)
    assert available(3, 5) == pytest.approx(8060 + available(5, 5), abs=2)


def test_at_even_odds_a_day_is_sold_like_a_month(restless):
    preferences = Preferences.load()
    preferences.confidence = 50
    preferences.save()
    assert share(14, 14) == pytest.approx(share(1, 28), abs=0.02)


def test_the_calendar_and_the_chart_show_what_a_quote_would(restless):
    stock, cars = take_stock(selling=True), Targeting.parse("section=cars")
    week = Calendar(stock, day(7)).quoted(cars).cells[1]
    assert week.sellable == pytest.approx(week.available, abs=1)
    drawn = timeline(stock, cars, 5).totals["sellable"]
    assert drawn == pytest.approx(stock.outlook.totals(day(0), day(4), cars)[1], abs=2)


def test_a_site_with_every_placement_switched_off_sells_nothing(restless):
    booked(100, 3, 3)
    placement(active=False)
    stock = take_stock()
    assert stock.availability(stock.ask(enquiry(3, 3))).available == 0
    assert stock.selling_book.claims.demand.tolist() == [100]
