import pytest

from campaigns.errors import Refusal
from inventory.availability.quotes import by_value, by_week, quote
from tests.factories import available, booked, day, enquiry, history, placement, traffic

pytestmark = pytest.mark.django_db

FIGURE_3 = {
    "section=sports; daypart=morning": 6000,
    "section=sports; daypart=afternoon": 4000,
    "section=news; daypart=afternoon": 2000,
    "section=business; daypart=afternoon": 4000,
    "section=business; daypart=morning": 6000,
}


def costs(answer):
    return {contender.contract.name: contender.cost for contender in answer.contenders}


def test_a_contract_moves_aside_as_far_as_it_can():
    traffic(
        {
            "section=sports; daypart=afternoon": 4000,
            "section=sports; daypart=morning": 6000,
            "section=news; daypart=afternoon": 6000,
        },
        [1],
    )
    booked(8000, 1, 1, "section=sports")
    answer = quote(enquiry(1, 1, "daypart=afternoon"))
    assert (answer.matched, answer.available, answer.taken) == (10_000, 8000, 2000)


def test_a_contract_that_shares_no_segment_still_contends():
    traffic(FIGURE_3, [1])
    booked(8000, 1, 1, "section=sports", name="sports")
    booked(6000, 1, 1, "daypart=afternoon", name="afternoon")
    answer = quote(enquiry(1, 1, "section=business"))
    assert (answer.matched, answer.available) == (10_000, 8000)
    assert costs(answer) == {"sports": 2000, "afternoon": 2000}


def test_a_contract_that_shares_no_day_still_contends():
    traffic(1000, range(1, 16))
    booked(9000, 1, 10, name="first")
    booked(2000, 6, 12, name="second")
    answer = quote(enquiry(11, 15))
    assert answer.available == 4000
    assert costs(answer) == {"first": 1000, "second": 1000}


def test_one_contract_takes_only_its_cap_of_two_slots():
    placement(slots=2)
    traffic(10_000, [1])
    answer = quote(enquiry(1, 1))
    assert (answer.matched, answer.available) == (20_000, 9160)
    booked(9160, 1, 1)
    booked(9160, 1, 1)
    assert available(1, 1) == 1680


def test_a_short_book_offers_nothing_where_it_is_short_and_everything_elsewhere():
    traffic({"section=sports": 1000, "section=news": 1000})
    booked(10_000, targeting="section=sports")
    traffic({"section=sports": 500, "section=news": 1000})
    assert available(targeting="section=sports") == 0
    assert available(targeting="section=news") == 10_000


def test_a_contract_being_edited_does_not_count_against_itself():
    traffic(1000)
    contract = booked(7000)
    assert (available(), available(contract_id=contract.pk)) == (3000, 10_000)


def test_billions_are_ordinary():
    traffic(900_000_000)
    booked(5_000_000_000)
    assert available() == 4_000_000_000


def test_weekdays_and_exclusions():
    traffic({"device=mobile": 700, "device=desktop": 300})
    assert available(1, 14, "weekday=sat|sun; device!=mobile") == 4 * 300


def test_traffic_that_did_not_record_an_attribute_is_not_sold_by_it():
    traffic({"placement=top; device=mobile": 700, "placement=top; device=desktop": 300})
    traffic({"placement=side": 5000})
    assert available(1, 1, "device!=mobile") == 300


def test_weeks_and_values_are_each_quoted_alone():
    traffic({"section=sports": 600, "section=news": 400})
    booked(10_000, 1, 14)
    weeks = by_week(enquiry(1, 14))
    assert (weeks[0].enquiry.start, weeks[-1].enquiry.end) == (day(1), day(14))
    assert sum(week.matched for week in weeks) == 14_000
    assert [week.available for week in weeks] == [min(week.matched, 4000) for week in weeks]
    values = by_value(enquiry(1, 14), "section")
    assert [(v.label, v.matched, v.available) for v in values] == [
        ("sports", 8400, 4000),
        ("news", 5600, 4000),
    ]


def test_short_history_and_missing_hours_are_said():
    history(1000, range(-5, 0))
    cautions = " ".join(quote(enquiry(targeting="daypart=night")).cautions)
    assert "only 5 days of history" in cautions
    assert "no times of day" in cautions


@pytest.mark.parametrize(
    ("first", "last", "targeting", "message"),
    [
        (5, 4, "", "end is before the start"),
        (-5, -1, "", "is past"),
        (1, 31, "", "forecast horizon"),
        (1, 10, "sektion=news", "Did you mean “section”"),
        (1, 10, "section=sprots", "Did you mean “sports”"),
        (1, 10, "section=news; daypart=morning", "matches no traffic"),
    ],
)
def test_refusals_say_what_to_do(first, last, targeting, message):
    traffic(FIGURE_3)
    with pytest.raises(Refusal, match=message):
        quote(enquiry(first, last, targeting))


def test_no_traffic_yet():
    with pytest.raises(Refusal, match="no traffic data yet"):
        quote(enquiry())


@pytest.mark.parametrize("age", [600, 4000])
def test_old_traffic_is_not_sold(age):
    history(1000, range(-age - 30, -age))
    with pytest.raises(Refusal, match="too old"):
        quote(enquiry())
