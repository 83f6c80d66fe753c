"""Empty cells and partial days."""

import pytest

from tests import factories
from tests.desk.imports.files import import_traffic, notes, stored_traffic
from tests.factories import day

pytestmark = pytest.mark.django_db


def sections(sports, news=lambda n: 900, days=range(-42, 0)):
    rows = (f"{day(n)},news,{news(n)}\n{day(n)},sports,{sports(n)}\n" for n in days)
    return "date,section,views\n" + "".join(rows)


def test_a_sections_empty_cells_are_not_forecast_as_zero():
    result = import_traffic(sections(lambda n: 300 if n < -16 else ""))
    assert (result["pageviews"], result["estimated"]) == (42 * 900 + 26 * 300, 16 * 300)
    assert "4,800 page views stand in" in notes(result)
    assert 2400 < factories.available(1, 10, "section=sports") <= 3000


def test_an_estimate_follows_its_day_and_the_sections_recent_share():
    def news(n):
        return 2000 if n == -3 else 1000

    import_traffic(sections(lambda n: "" if n == -3 else 100 if n > -25 else 700, news))
    (row,) = [row for row in stored_traffic() if row.startswith(str(day(-3))) and "sports" in row]
    assert int(row.split()[-1]) == pytest.approx(200, rel=0.25)


def test_nothing_is_estimated_from_nothing():
    result = import_traffic(sections(lambda n: "", lambda n: "" if n == -2 else 5, range(-3, 0)))
    assert (result["pageviews"], result["estimated"], result["days"]) == (10, 0, 2)
    assert "no figure on any day" in notes(result)


def test_an_own_forecast_is_never_estimated():
    file = sections(lambda n: 300 if n == 1 else "", days=[1, 2])
    result = import_traffic(file, as_forecast=True)
    assert (result["estimated"], len(stored_traffic())) == (0, 3)
    assert "your forecast has nothing for them" in notes(result)


def ending(views, last=-1, usual=lambda n: 1000):
    rows = "".join(f"{day(n)},{usual(n - last)}\n" for n in range(last - 15, last))
    return f"date,views\n{rows}{day(last)},{views}\n"


@pytest.mark.parametrize(("views", "last"), [(310, -9), (0, -1), (800, 0)])
def test_a_partial_last_day_is_left_out_unless_kept(views, last):
    result = import_traffic(ending(views, last))
    assert (result["pageviews"], result["last_date"]) == (15_000, day(last - 1))
    assert "left out as a partial day" in notes(result)
    assert import_traffic(ending(views, last), keep_last_day=True)["last_date"] == day(last)


@pytest.mark.parametrize(
    "file",
    [
        ending(850),
        ending(290, usual=lambda n: 1000 if n % 7 else 300),
        ending(2, usual=lambda n: 9),
    ],
    ids=["a little low", "a quiet weekday", "a small site"],
)
def test_a_whole_last_day_is_kept(file):
    result = import_traffic(file)
    assert (result["days"], "partial" in notes(result)) == (16, False)


def test_a_low_last_day_is_pointed_out():
    result = import_traffic(ending(650))
    assert (result["days"], "may be partial" in notes(result)) == (16, True)


def test_empty_days_still_to_come_are_left_out():
    file = ending(1000) + "".join(f"{day(n)},0\n" for n in range(4))
    assert import_traffic(file)["last_date"] == day(-1)


def test_a_last_day_with_its_first_hours_is_kept():
    rows = (f"{day(n)},{h},50\n" for n in range(-7, 0) for h in range(24 if n < -1 else 6))
    result = import_traffic("date,hour,views\n" + "".join(rows))
    assert result["days"] == 7
    assert "ends at 06:00" in notes(result)
