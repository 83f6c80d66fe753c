import pytest

from campaigns.errors import Refusal
from desk.imports.reader.dates import read_hours, read_moment
from desk.imports.reader.remarks import BadFile, Remarks
from desk.imports.reader.times import date_order, stated_period


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-04", "2024/3/4", "20240304", "20240304.0", "4/3/24", "04.03.2024", "45355"),
        *("4 March 2024", "March 4th, 2024", "04-Mar-24", "Mon, 4 Mar 2024", "4. März 2024"),
        *("2024年3月4日", "２０２４-０３-０４", "Monday, 4/3/2024"),
    ],
)
def test_days(text):
    assert read_moment(text, "dmy").isoformat() == "2024-03-04T00:00:00"


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2024030418", "2024-03-04T18:00:00"),
        ("45355.75", "2024-03-04T18:00:00"),
        ("3/4/24 6:00 PM", "2024-03-04T18:00:00"),
        ("3/4/24 12:30 am", "2024-03-04T00:30:00"),
        ("2024-03-04T18:00:00Z", "2024-03-04T18:00:00+00:00"),
        ("04/Mar/2024:18:00:05 -0500", "2024-03-04T18:00:05-05:00"),
        ("1709575200", "2024-03-04T18:00:00+00:00"),
    ],
)
def test_times(text, moment):
    assert read_moment(text, "mdy").isoformat() == moment


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2024-02-30", "no such date"),
        ("0202-03-04", "year must be"),
        ("2024-03", "daily or hourly"),
        ("March 2024", "daily or hourly"),
        ("2024-03-04 - 2024-03-10", "daily or hourly"),
        ("4 March", "a day and a year"),
        ("soon", "not a date"),
    ],
)
def test_what_is_no_day(text, cause):
    with pytest.raises(Refusal, match=cause):
        read_moment(text, "dmy")


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        *((text, range(13, 14)) for text in ("13", "13:00", "1 PM", "13:00 - 13:59", "13-14")),
        ("00", range(1)),
        ("18:00-24:00", range(18, 24)),
        ("23:00-00:00", range(23, 24)),
    ],
)
def test_hours(text, hours):
    assert read_hours(text) == hours


@pytest.mark.parametrize("text", ["24", "-1", "noon", "14-13"])
def test_what_is_no_hour(text):
    with pytest.raises(Refusal, match="0 to 23"):
        read_hours(text)


def test_one_date_settles_the_order_of_the_whole_column():
    assert date_order(["1/2/24", "1/13/24"], [], Remarks()) == "mdy"
    assert date_order(["1/2/24", "13/1/24"], [], Remarks()) == "dmy"


def test_so_does_the_period_of_a_report():
    assert date_order(["1/2/24"], stated_period(["# 20240101-20240105"]), Remarks()) == "mdy"


def test_an_ambiguous_column_names_the_option():
    with pytest.raises(BadFile, match=r"1 February 2024 or 2 January 2024.*--date-order"):
        date_order(["1/1/24", "1/2/24"], [], Remarks())


@pytest.mark.parametrize("weekday", ["Mon", "MON", "monday,"])
def test_a_weekday_in_any_case_does_not_hide_the_order(weekday):
    assert date_order([f"{weekday} 3/18/24"], [], Remarks()) == "mdy"
    with pytest.raises(BadFile, match="ambiguous"):
        date_order([f"{weekday} 3/4/24"], [], Remarks())


def test_a_short_year_in_front_is_not_taken_for_the_day():
    with pytest.raises(BadFile, match="start with the year"):
        date_order([f"24-03-{day}" for day in range(11, 18)], [], Remarks())
    seven_years = [f"{month}/15/{year}" for year in range(18, 25) for month in range(1, 13)]
    assert date_order(seven_years, [], Remarks()) == "mdy"
