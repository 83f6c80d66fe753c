from decimal import Decimal

import pytest

from campaigns.errors import Refusal
from desk.imports.reader.numbers import decimal_mark, read_amount, read_count


@pytest.mark.parametrize(
    "text",
    [
        *("1250000", "1,250,000", "1.250.000", "1\u202f250\u202f000", "1'250'000", "12,50,000"),
        *("1250000.0", "1.250.000,00", "1.25E+06", "1.25m", "+1250000"),
    ],
)
def test_counts(text):
    assert read_count(text) == 1_250_000


def test_a_dash_is_zero():
    assert read_count("-") == read_count("–") == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("-5", "negative"),
        ("(5)", "negative"),
        ("12.5", "whole number"),
        ("1,2,3", "not a number"),
        ("40%", "not a number"),
        ("9e40", "at most"),
        ("", "missing"),
    ],
)
def test_what_is_no_count(text, cause):
    with pytest.raises(Refusal, match=cause):
        read_count(text)


@pytest.mark.parametrize(
    "text", ["1234.5", "$1,234.50", "1.234,50 €", "EUR 1 234,5", "CHF 1'234.50"]
)
def test_amounts(text):
    assert read_amount(text, "") == Decimal("1234.5")


def test_the_column_settles_what_a_lone_mark_is():
    assert read_amount("1,250", decimal_mark(["1,250", "4,5"])) == Decimal("1.25")
    assert read_amount("1,250", decimal_mark(["1,250", "4.5"])) == 1250
    with pytest.raises(Refusal, match="two ways"):
        read_amount("1,250", decimal_mark(["1,250", "4"]))


def test_decimals_in_a_column_keep_a_count_from_growing_a_thousandfold():
    with pytest.raises(Refusal, match="whole number"):
        read_count("1.250", decimal_mark(["1.250", "3.5"]))
