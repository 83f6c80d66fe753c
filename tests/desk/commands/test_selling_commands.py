import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from scheduling.models import Run, Schedule
from tests.factories import booked, day, history, traffic

pytestmark = pytest.mark.django_db


def run(*words):
    out = StringIO()
    call_command(*map(str, words), stdout=out)
    return out.getvalue()


def answer(*words):
    return json.loads(run(*words, "--json"))


def flight(first=1, last=10):
    return "--start", day(first), "--end", day(last)


def test_forecast_takes_the_publishers_figures_at_face_value():
    traffic({"section=news": 700, "section=sports": 300})
    result = answer("forecast", *flight(), "--targeting", "section=Sports")
    assert (result["expected"], result["sellable"]) == (3000, 3000)


def test_forecast_as_of_uses_only_what_came_before():
    history(1000, range(-90, -30))
    history(9000, range(-30, 0))
    assert answer("forecast", *flight(-30, -21))["expected"] == pytest.approx(10_000, rel=0.01)
    earlier = answer("forecast", *flight(), "--as-of", day(-30))
    assert earlier["expected"] == pytest.approx(10_000, rel=0.01)
    assert answer("forecast", *flight())["expected"] > 80_000


@pytest.mark.parametrize("solver", ["ortools", "pulp"])
def test_availability(solver):
    traffic(1000)
    booked(7000, name="Spring")
    result = answer("availability", *flight(), "--solver", solver, "--impressions", "5k")
    assert (result["matched"], result["available"]) == (10_000, 3000)
    assert result["contenders"] == [{"name": "Spring", "cost": 7000}]
    assert [(o["impressions"], o["end"]) for o in result["offers"]] == [
        (3000, str(day(10))),
        (5000, str(day(12))),
    ]


def test_availability_in_words():
    traffic({"section=news": 1000})
    booked(7000, name="Spring")
    assert run("availability", *flight(), "--by", "section").splitlines() == [
        "3,000 of 10,000 matching impressions are available.",
        "In the way: Spring, which costs 7,000",
        "news: 3,000 of 10,000",
    ]


def test_a_preview_publishes_nothing():
    traffic({"daypart=morning": 1000})
    booked(250, 1, 1, name="Spring")
    result = answer("schedule", "--date", day(1))
    assert result["contracts"] == [{"name": "Spring", "quota": 250, "shortfall": 0}]
    assert result["probabilities"] == [
        {
            "segment": "placement=default; daypart=morning",
            "contract": "Spring",
            "probability": pytest.approx(0.25),
        }
    ]
    assert not Schedule.objects.exists()
    assert not Run.objects.exists()


def test_schedule_publishes_and_reports_a_shortfall():
    traffic(1000)
    booked(10_000, name="Spring")
    traffic(600)
    assert "Spring: 0 impressions, 4,000 short by its end" in run("schedule", "--explorer", "none")
    assert Schedule.objects.get().explorer == "none"


def test_backtest_compares_with_the_four_week_mean():
    history(1000, range(-120, 0))
    result = answer("backtest")
    assert result["four_week_mean"] == {"error": 0, "short": 0, "sold": 1}
    assert result["adlot"]["short"] == 0
    flights = [(f["days"], f["windows"], f["adlot"]["short"]) for f in result["flights"]]
    assert flights == [(28, 9, 0), (7, 9, 0), (1, 63, 0)]
    assert result["flights"][0]["adlot"] == result["adlot"]
    assert all(words in run("backtest") for words in ("Adlot at 90%", "63 windows of 1 day "))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (lambda: ("forecast", *flight(), "--as-of", day(5)), "not after the start"),
        (lambda: ("forecast", *flight(-90, -80)), "no traffic data before"),
        (lambda: ("forecast", *flight(1, 900)), "forecast horizon"),
        (lambda: ("forecast", "--start", "3 May", "--end", day(9)), "is not a date"),
        (lambda: ("forecast", "--start", day(1), "--end", "9999-01-01"), "year must be"),
        (lambda: ("availability", *flight(), "--targeting", "section"), "not a targeting rule"),
        (lambda: ("availability", *flight(), "--impressions", "0"), "1 or more"),
        (lambda: ("availability", *flight(), "--by", "weak"), "Did you mean “week”"),
        (lambda: ("schedule", "--date", day(-1)), "is past"),
        (lambda: ("backtest",), "at least"),
        (lambda: ("backtest", "--confidence", "100"), "from 50 to 99"),
    ],
)
def test_refusals(words, message):
    history(1000, range(-20, 0))
    with pytest.raises(CommandError, match=message):
        run(*words())
