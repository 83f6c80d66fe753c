from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from desk.forms import AmountField


@pytest.mark.parametrize(
    ("typed", "amount"),
    [
        ("4.5", "4.5"),
        ("4,50", "4.5"),
        (".35", "0.35"),
        ("0,125", "0.125"),
        ("1.125", "1.125"),
        ("1,250", "1250"),
        ("$1,250.75", "1250.75"),
        ("1.250,75 €", "1250.75"),
        ("CHF 12’500.50", "12500.5"),
        ("12\N{NO-BREAK SPACE}500", "12500"),
        ("1,000,000", "1000000"),
        ("2.5k", "2500"),
    ],
)
def test_an_amount_is_read_as_typed_and_shown_so_that_it_reads_back(typed, amount):
    field = AmountField(places=2)
    assert field.clean(typed) == Decimal(amount)
    assert field.clean(field.prepare_value(Decimal(amount))) == Decimal(amount)


@pytest.mark.parametrize("typed", ["NaN", "--5", "1,2,3", "$", "1.2.3", "USD"])
def test_what_is_no_amount_is_refused(typed):
    with pytest.raises(ValidationError, match="is not a number"):
        AmountField().clean(typed)
