from decimal import Decimal

import pytest
from babel.numbers import list_currencies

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
        ("BRL", "1234.5", "R$1,234.50"),
        ("KRW", "1234.5", "₩1,235"),
        ("HUF", "1234.5", "HUF\xa01,234.50"),
        ("ZZZ", "-1234.5", "−ZZZ\xa01,234.50"),
        ("EUR", "1e27", "€1" + ",000" * 9 + ".00"),
    ],
)
def test_amounts_are_rounded_to_the_smallest_unit(code, amount, text):
    assert Currency(code).format(Decimal(amount)) == text


def test_no_version_of_babel_changes_what_has_been_billed():
    whole = "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF"
    billed = dict.fromkeys(whole.split(), 0)
    billed |= dict.fromkeys(["BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND"], 3)
    decimals = {code: Currency(code).decimals for code in list_currencies()}
    assert {code: count for code, count in decimals.items() if count != 2} == billed


def test_a_price_keeps_its_decimals():
    rates = [Currency("USD").format_rate(Decimal(p)) for p in ("4.0000", "0.0125", "100")]
    assert rates == ["$4.00", "$0.0125", "$100.00"]


def test_headline_figures_are_whole():
    assert Currency("GBP").format_whole(Decimal("1234.50")) == "£1,235"
