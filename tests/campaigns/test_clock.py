from datetime import UTC, date, datetime, timedelta

import pytest

from campaigns import clock


@pytest.mark.parametrize(
    ("zone", "day"), [("America/Sao_Paulo", 11), ("Asia/Kolkata", 12), ("Pacific/Auckland", 12)]
)
def test_today_is_the_publishers(settings, zone, day):
    settings.TIME_ZONE = zone
    with clock.simulated(lambda: datetime(2027, 1, 12, 1, tzinfo=UTC)):
        assert clock.today() == date(2027, 1, day)


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/Berlin", date(2027, 3, 28), 23),
        ("Europe/Berlin", date(2027, 10, 31), 25),
        ("America/Sao_Paulo", date(2018, 11, 4), 23),  # This day had no midnight.
    ],
)
def test_days_on_which_the_clock_changes(settings, zone, day, hours):
    settings.TIME_ZONE = zone
    assert clock.end_of(day) - clock.start_of(day) == timedelta(hours=hours)
    assert clock.local(clock.start_of(day)).date() == day
