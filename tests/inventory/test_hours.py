"""The hours of a day: learned from serving, and changed by the clock."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from campaigns import clock
from campaigns.targeting import Targeting
from inventory.forecast.loading import forecast_views, load_outlook
from inventory.forecast.wall_hours import hour_lengths
from inventory.traffic import Views, add_measured
from tests.factories import available, day, history, segment, traffic

pytestmark = pytest.mark.django_db


def expected(on=1, targeting=""):
    return forecast_views(day(on), day(on), Targeting.parse(targeting))[0]


def measure(views, hours, days):
    stored = segment(placement="default")
    add_measured([Views(day(n), hour, 1, stored, views) for n in days for hour in hours])


@pytest.mark.parametrize(("views", "days"), [(100, [-1]), (70, [-2, -1])])
def test_the_first_measured_days_give_daily_history_its_hours(views, days):
    history(1000, range(-70, days[0]))
    measure(views, range(9, 19), days)
    assert [expected(1, f"daypart={name}") for name in ("morning", "evening")] == pytest.approx(
        [3 * views, views], rel=0.04
    )


@pytest.mark.parametrize(("views", "morning"), [(200, 800), (2, 600)])
def test_an_own_daily_figure_takes_the_measured_hours_unless_they_are_tests(views, morning):
    traffic(2400)
    measure(views, range(9, 18), [-2, -1])
    assert (available(1, 1), available(1, 1, "daypart=morning")) == (2400, morning)


@pytest.mark.parametrize(
    ("zone", "when", "hour", "length"),
    [
        ("Europe/Berlin", (2027, 3, 28), 2, 0),
        ("Europe/Berlin", (2027, 10, 31), 2, 2),
        ("America/New_York", (2027, 11, 7), 1, 2),
        ("America/Santiago", (2027, 9, 5), 0, 0),
        ("America/Santiago", (2027, 4, 3), 23, 2),
        ("Australia/Lord_Howe", (2027, 10, 3), 2, 0.5),
    ],
)
def test_a_clock_change_is_in_the_forecast(settings, zone, when, hour, length):
    settings.TIME_ZONE = zone
    changed = datetime(*when, 12, tzinfo=ZoneInfo(zone))
    assert hour_lengths(changed.date()).tolist() == [length if h == hour else 1 for h in range(24)]
    with clock.simulated(lambda: changed - timedelta(days=2)):
        history(2400)
        assert [expected(n) for n in (1, 2, 3)] == [2400, 2300 + 100 * length, 2400]
        traffic(4800)
        assert available(2, 2) == 4600 + 200 * min(length, 1)


@pytest.mark.parametrize(("when", "hours"), [((2027, 3, 28), 23), ((2027, 10, 31), 25)])
def test_the_day_of_a_clock_change_runs_out_in_real_time(settings, when, hours):
    settings.TIME_ZONE = "Europe/Berlin"
    start = datetime(*when, tzinfo=ZoneInfo("Europe/Berlin")).astimezone(UTC)
    with clock.simulated(lambda: start):
        history(2400)
        outlook = load_outlook()
    moments = [start + timedelta(minutes=30 * n) for n in range(2 * hours + 1)]
    assert [outlook.expected[0] @ outlook.share_left(m) for m in moments] == pytest.approx(
        [100 * hours - 50 * n for n in range(len(moments))], abs=0.5
    )
