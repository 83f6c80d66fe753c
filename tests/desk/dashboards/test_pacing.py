from datetime import timedelta

import pytest

from campaigns import clock
from campaigns.models import Contract
from desk.dashboards.progress import MAX_DAYS, progress
from inventory.booking.lifecycle import change_status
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


def long_ago():
    return {"created": clock.start_of(day(-30))}


@pytest.mark.parametrize(
    ("delivered", "behind", "verdict"),
    [(467, 53, "Behind"), (468, 0, "On track"), (1000, 0, "Delivered")],
)
def test_behind_is_a_tenth_below_what_was_due_last_night(delivered, behind, verdict):
    deliver(booked(1000, first=-5, last=4, **long_ago()), delivered, on=-1)
    assert (pacing().due, pacing().behind, pacing().verdict[0]) == (520, behind, verdict)


@pytest.mark.parametrize("hour", [0, 9, 21])
def test_the_even_pace_is_the_plan_of_a_contract_that_has_no_rival(monday, hour):
    monday.shift(timedelta(hours=hour))
    booked(2400, 0, 8, "weekday!=thursday", delivered_elsewhere=300)
    publish()
    total = lines(progress(pacing()).running_total())
    # The plan is exact for three days, and an outline after them.
    assert total["Even pace"][:3] == pytest.approx(total["Plan"][:3], abs=2)


@pytest.mark.parametrize("planned", [True, False])
def test_a_contract_booked_in_the_evening_owes_only_the_evening(monday, planned):
    monday.shift(timedelta(hours=21))
    contract = booked(2000, 0, 4)
    if planned:
        publish()
    monday.shift(timedelta(hours=11))
    assert pacing().behind == pytest.approx(2000 * 0.125 / (4.125 - 5 * 0.04 / 1.04), abs=1)
    deliver(contract, 62, on=-1)
    assert pacing().verdict[0] == "On track"


def test_nothing_is_due_for_hours_in_which_the_site_has_no_traffic(monday):
    traffic({"daypart=morning": 1000})
    monday.shift(timedelta(hours=13))
    booked(2000, 0, 4)
    publish()
    monday.shift(timedelta(hours=14))
    assert (pacing().due, pacing().verdict[0]) == (0, "On track")


def test_a_hold_that_is_booked_in_the_evening_owes_only_the_evening(monday):
    contract = booked(2000, 0, 4, status="held", hold_until=clock.end_of(day(1)))
    publish()
    monday.shift(timedelta(hours=21))
    change_status(contract.pk, Contract.Status.BOOKED)
    publish()
    monday.shift(timedelta(hours=11))
    assert pacing().due == 125


def test_a_contract_that_the_plan_lets_wait_is_not_behind(monday):
    waiting, _ = booked(3000, 0, 5), booked(3000, 0, 2)
    publish()
    monday.shift(timedelta(days=2))
    (found,) = pacings(Contract.objects.filter(pk=waiting.pk), clock.now())
    assert (found.even_by(day(-1)), found.due, found.verdict[0]) == (1040, 0, "On track")


def test_later_plans_neither_excuse_a_missed_day_nor_count_it_twice(monday):
    booked(5000, 0, 9)
    for due in 520, 1040:
        publish()
        monday.shift(timedelta(hours=23))
        publish()
        monday.shift(timedelta(hours=1))
        assert pacing().behind == pytest.approx(due, abs=1)


def test_nothing_is_due_on_the_first_day():
    booked(1000, first=0, last=4)
    assert (pacing().due, pacing().behind) == (0, 0)


def test_only_targeted_weekdays_count():
    booked(900, first=-9, last=5, targeting="weekday=tuesday|friday|saturday", **long_ago())
    assert [pacing().even_by(day(n)) for n in (-10, -9, -1, 0, 1, 5, 99)] == [
        0, 134, 535, 535, 669, 900, 900,
    ]  # fmt: skip


def test_the_plan_goes_on_from_what_is_delivered_to_the_goal():
    contract = booked(1000, first=-2, last=2, delivered_elsewhere=100, **long_ago())
    deliver(contract, 200, on=-1)
    deliver(contract, 50)
    publish()
    found = progress(pacing())
    total, daily = lines(found.running_total()), lines(found.daily())
    assert total["Delivered"] == [100, 300, 350, None, None]
    assert total["Even pace"] == [287, 474, 662, 849, 1000]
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
