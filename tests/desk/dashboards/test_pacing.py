import pytest

from campaigns import clock
from campaigns.models import Contract
from desk.dashboards.progress import MAX_DAYS, progress
from scheduling.pacing import pacings
from scheduling.runs import publish
from tests.factories import booked, day, deliver, traffic


@pytest.fixture(autouse=True)
def _site(monday):
    traffic(1000)


def pacing():
    (found,) = pacings(Contract.objects.all(), clock.now())
    return found


def lines(chart):
    return {series.label: series.values for series in chart.drawn}


@pytest.mark.parametrize(
    ("delivered", "behind", "verdict"),
    [(449, 51, "Behind"), (450, 0, "On track"), (1000, 0, "Delivered")],
)
def test_behind_is_a_tenth_below_an_even_pace_last_night(delivered, behind, verdict):
    deliver(booked(1000, first=-5, last=4), delivered, on=-1)
    assert (pacing().due, pacing().behind, pacing().verdict[0]) == (500, behind, verdict)


def test_nothing_is_due_on_the_first_day():
    booked(1000, first=0, last=4)
    assert (pacing().due, pacing().behind) == (0, 0)


def test_only_targeted_weekdays_count():
    booked(900, first=-9, last=5, targeting="weekday=tuesday|friday|saturday")
    assert [pacing().even_by(day(n)) for n in (-10, -9, -1, 0, 1, 5, 99)] == [
        0, 128, 514, 514, 642, 900, 900,
    ]  # fmt: skip


def test_the_plan_goes_on_from_what_is_delivered_to_the_goal():
    contract = booked(1000, first=-2, last=2, delivered_elsewhere=100)
    deliver(contract, 200, on=-1)
    deliver(contract, 50)
    publish()
    found = progress(pacing())
    total, daily = lines(found.running_total()), lines(found.daily())
    assert total["Delivered"] == [100, 300, 350, None, None]
    assert total["Even pace"] == [200, 400, 600, 800, 1000]
    assert (total["Plan"][:2], total["Plan"][-1]) == ([None, 300], 1000)
    assert daily["Delivered"] == [None, 200, 50, None, None]
    assert sum(daily["Still planned"][2:]) == 650
    assert (found.finish, found.reached) == (day(2), None)


def test_a_finished_contract_names_the_day_it_met_its_goal():
    contract = booked(100, first=-3, last=2)
    for on in -3, -2, -1:
        deliver(contract, 50, on=on)
    assert progress(pacing()).reached == day(-2)


def test_a_contract_at_risk_has_no_finish():
    booked(5000, first=1, last=5)
    traffic(600)
    publish()
    found = progress(pacing())
    assert (pacing().shortfall, found.finish) == (2000, None)
    assert lines(found.running_total())["Plan"][-1] == 3000


def test_a_very_long_flight_is_charted_around_today():
    booked(1000, first=-5000, last=5)
    days = progress(pacing()).days
    assert (len(days), days[-1]) == (MAX_DAYS, day(5))
