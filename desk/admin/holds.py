"""The end of a hold, which sellers think of as a day."""

from datetime import date, datetime, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.dateparse import parse_date

from campaigns import clock
from campaigns.models import Contract
from campaigns.models.validators import validate_year
from desk.forms import DateInput

USUAL_HOLD = timedelta(days=7)


class HoldField(forms.DateTimeField):
    """The end of a hold. A day holds to its very end. A post may also give the exact moment."""

    widget = DateInput

    def prepare_value(self, value: Any) -> Any:
        return last_day(value) if isinstance(value, datetime) else value

    def to_python(self, value: Any) -> datetime | None:
        moment: datetime | None = super().to_python(value)
        if moment is None:
            return None
        validate_year(moment)
        text = str(value).strip()
        try:
            day = parse_date(text) or forms.DateField().to_python(text)
        except ValidationError:
            day = None
        return clock.deadline(day or moment)


def last_day(hold_until: datetime) -> date:
    return clock.local(hold_until - timedelta(microseconds=1)).date()


def suggested_hold(contract: Contract) -> datetime:
    """The hold that the contract has, if it still stands, or else one of a week."""
    if contract.hold_until and contract.hold_until > clock.now():
        return contract.hold_until
    return clock.end_of(clock.today() + USUAL_HOLD)
