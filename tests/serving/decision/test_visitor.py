from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from campaigns.frequency import FrequencyCap
from serving.decision.visitor import MAX_CONTRACTS, MAX_LENGTH, Visitor, _checksum

FRIDAY, END = date(2027, 5, 7), date(2027, 5, 31)


def later(visitor, days):
    return Visitor.read(visitor.text(), date.fromordinal(visitor.today + days))


@pytest.mark.parametrize(("cap", "free_after"), [("2/day", 1), ("2/week", 3), ("2/flight", 25)])
def test_a_count_holds_to_the_end_of_its_period(cap, free_after):
    visitor, cap = Visitor.read("", FRIDAY), FrequencyCap.parse(cap)
    assert [visitor.see(7, cap, END), visitor.see(7, cap, END)] == [True, False]

    day_by_day = []
    for _ in range(26):
        day_by_day.append(visitor.may_see(7, cap))
        visitor = later(visitor, 1)

    assert day_by_day == [day >= free_after for day in range(26)]


def test_a_flight_that_is_extended_keeps_its_count():
    visitor, cap = Visitor.read("", FRIDAY), FrequencyCap.parse("1/flight")
    visitor.see(7, cap, FRIDAY)

    visitor = later(visitor, 5)
    visitor.follow(7, cap, END)

    assert not later(visitor, 1).may_see(7, cap)


def test_a_full_string_is_bounded_and_forgets_no_count_that_matters():
    visitor, cap = Visitor.read("", FRIDAY), FrequencyCap.parse("100/day")
    for _ in range(60):
        visitor = later(visitor, 1)
        visitor.add_page_view()
    for contract in range(2**63 - MAX_CONTRACTS, 2**63):
        visitor.see(contract, cap, date(2199, 12, 31))

    assert len(visitor.text()) <= MAX_LENGTH
    assert sum(visitor.views.values()) == 32
    assert not later(visitor, 0).may_see(1, cap)
    tomorrow = later(visitor, 1)
    assert tomorrow.may_see(1, cap)
    assert tomorrow.see(1, cap, END + timedelta(days=99))


def test_it_reports_its_earlier_page_views_by_age():
    visitor = Visitor.read("", FRIDAY)
    for days in 0, 0, 2, 0, 0:
        visitor = later(visitor, days)
        visitor.add_page_view()

    assert list(later(visitor, 1).runs()) == [(1, 0, 3), (3, 3, 5)]


def test_any_damage_makes_a_new_visitor():
    visitor = Visitor.read("", FRIDAY)
    new = visitor.text()
    visitor.add_page_view()
    text = visitor.text()
    damaged = [text[:n] + "9" + text[n + 1 :] for n in range(len(text)) if text[n] != "9"]

    for sent in *damaged, text[:-1], text * 99, "é\ud800", 5, ["x"], {}:
        assert Visitor.read(sent, FRIDAY).text() == new


@settings(derandomize=True, max_examples=200)
@given(
    st.from_regex(r"1~\d{1,7}~(\d\d?:\d\d?,?){0,5}~((\d{1,6}:){3}\d{1,6},?){0,3}", fullmatch=True)
)
def test_a_forged_string_is_never_an_error(content):
    visitor = Visitor.read(f"{content}~{_checksum(content)}", FRIDAY)
    visitor.add_page_view()

    assert all(0 <= age < 91 and 0 <= since < until <= 32 for age, since, until in visitor.runs())
    assert Visitor.read(visitor.text(), FRIDAY).views == visitor.views
