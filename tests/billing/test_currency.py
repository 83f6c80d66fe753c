from decimal import Decimal

import pytest

from billing.currency import Currency


@pytest.mark.parametrize(
    ("code", "amount", "text"),
    [
        ("USD", "1234.5", "$1,234.50"),
        ("USD", "0.005", "$0.01"),
        ("USD", "-3", "−$3.00"),
        ("USD", "-0.001", "$0.00"),
        ("JPY", "1234.5", "¥1,235"),
        ("KWD", "1.2345", "KWD\xa01.235"),
        ("EUR", "1e27", "€1" + ",000" * 9 + ".00"),
    ],
)
def test_amounts_are_rounded_to_the_smallest_unit(code, amount, text):
    assert Currency(code).format(Decimal(amount)) == text


def test_a_price_keeps_its_decimals():
    rates = [Currency("USD").format_rate(Decimal(p)) for p in ("4.0000", "0.0125", "100")]
    assert rates == ["$4.00", "$0.0125", "$100.00"]


def test_headline_figures_are_whole():
    assert Currency("GBP").format_whole(Decimal("1234.50")) == "£1,235"
