"""Serializers that take nothing unknown, and fields that take nothing the database cannot hold."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from math import inf
from typing import Any

from django.db import models
from django.http import QueryDict
from django.utils.dateparse import parse_date
from rest_framework import serializers
from rest_framework.fields import empty
from rest_framework.request import Request

from campaigns import clock
from campaigns.amounts import parse_amount
from campaigns.models.validators import validate_year
from campaigns.periods import OUT_OF_RANGE
from campaigns.validation import refusal_as_error
from campaigns.wording import suggestion

MAX_ID = 2**53 - 1  # The largest that every JSON reader keeps exact.


class DayField(serializers.DateField):
    def to_internal_value(self, value: date | str) -> date:
        day = super().to_internal_value(value)
        validate_year(day)
        return day


class MomentField(serializers.DateTimeField):
    def to_internal_value(self, value: datetime | str) -> datetime:
        try:
            moment = super().to_internal_value(value)
        except OverflowError:
            raise serializers.ValidationError(OUT_OF_RANGE) from None
        validate_year(moment)
        return moment


class DeadlineField(MomentField):
    """A moment, or a day to its very end."""

    def to_internal_value(self, value: datetime | str) -> datetime:
        moment = super().to_internal_value(value)
        return clock.deadline(parse_date(str(value)) or moment)


class AmountField(serializers.DecimalField):
    """A number, or text such as `4.50` or `$1,250.00`."""

    def to_internal_value(self, data: Any) -> Decimal:
        with refusal_as_error():
            amount = parse_amount(str(data), decimals=self.decimal_places)
        return super().to_internal_value(str(amount))


class SwitchField(serializers.BooleanField):
    """A boolean field.

    Left out of a multipart body, it is not given; in a browser's form it would be off.
    """

    default_empty_html = empty


class IdField(serializers.PrimaryKeyRelatedField[Any]):
    default_error_messages = {"does_not_exist": "There is none with the id {pk_value}."}

    def __init__(self, **options: Any) -> None:
        options["pk_field"] = serializers.IntegerField(min_value=1, max_value=MAX_ID)
        super().__init__(**options)


_JSON_TYPES = [
    (serializers.BooleanField, (bool,), "true or false"),
    (serializers.CharField, (str,), "text, in quotes"),
    (serializers.IntegerField, (int, float), "a whole number, without quotes"),
    (IdField, (int, float), "an id, without quotes"),
]


class StrictSerializer(serializers.Serializer[Any]):
    """Refuses unknown fields: with `targetting` ignored, a contract would run everywhere.

    Read-only ones are let through, so that what was read can be sent back.
    """

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_unknown(data, list(self.fields))
            typed = not isinstance(data, QueryDict)
            faults = {name: _schema_fault(self.fields[name], data[name], typed) for name in data}
            if any(faults.values()):
                raise serializers.ValidationError({n: [f] for n, f in faults.items() if f})
        return super().to_internal_value(data)


def _schema_fault(field: serializers.Field[Any, Any, Any, Any], value: Any, typed: bool) -> str:
    """What the schema rules out, but the framework would convert or trim until it passed."""
    if field.read_only or value is None:
        return ""
    if isinstance(field, serializers.CharField) and len(str(value)) > (field.max_length or inf):
        return f"Use at most {field.max_length:,} characters."
    for kind, types, words in _JSON_TYPES if typed else ():
        if isinstance(field, kind) and type(value) not in types:
            return f"Send {words}."
    return ""


class ModelJson(StrictSerializer, serializers.ModelSerializer[Any]):
    serializer_related_field = IdField
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        models.BooleanField: SwitchField,
        models.DateField: DayField,
        models.DateTimeField: MomentField,
        models.DecimalField: AmountField,
    }


def refuse_unknown(names: Iterable[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            hint = suggestion(name[:80], known) if known else ""
            raise serializers.ValidationError({name[:80]: [f"Not known here. {hint}".strip()]})


def validated(serializer: type[StrictSerializer], data: Any) -> dict[str, Any]:
    bound = serializer(data=data)
    bound.is_valid(raise_exception=True)
    return dict(bound.validated_data)


def parameters(serializer: type[StrictSerializer], request: Request) -> dict[str, Any]:
    refuse_empty(request)
    return validated(serializer, request.query_params)


def refuse_empty(request: Request) -> None:
    """A script whose variable is unset sends `advertiser=`, and must not be given everyone's."""
    for name, values in request.query_params.lists():
        if name not in ("search", "targeting") and not all(map(str.strip, values)):
            raise serializers.ValidationError({name[:80]: ["Give a value, or leave it out."]})
