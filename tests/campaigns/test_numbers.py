import pytest

from campaigns.errors import Refusal
from campaigns.numbers import parse_count


@pytest.mark.parametrize(
    "text",
    [
        "1000000",
        "1,000,000",
        "1 000 000",
        "1\u202f000\u202f000",
        "1.000.000",
        "1'000'000",
        "10,00,000",
        "1000k",
        " 1 M ",
        "1000000.00",
    ],
)
def test_a_million_as_people_type_it(text):
    assert parse_count(text) == 1_000_000


@pytest.mark.parametrize(("text", "count"), [("1.5m", 1_500_000), ("2,5k", 2500), ("-5", -5)])
def test_fractions_of_a_multiple_and_signs(text, count):
    assert parse_count(text) == count


@pytest.mark.parametrize("text", ["", "many", "1.5", "1,00", "1,000.000", "1.0005k", "9" * 40])
def test_what_is_not_a_whole_number_is_refused(text):
    with pytest.raises(Refusal, match="not a whole number"):
        parse_count(text)
